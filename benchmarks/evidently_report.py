"""Evidently's drift and classification report. It runs in an environment of its own, and prints its AUC.

Its arguments are a file from `whole_review.book`, the smallest exposure to keep, and the HTML file to write.
"""

import sys

import pandas as pd
from evidently import BinaryClassification, DataDefinition, Dataset, Report
from evidently.presets import ClassificationPreset, DataDriftPreset

source, smallest, out = sys.argv[1:]
frame = pd.read_csv(source)
frame = frame[frame["exposure"] >= float(smallest)]
definition = DataDefinition(
    numerical_columns=["score", "challenger", "pd", "exposure", *frame.filter(like="ratio")],
    categorical_columns=["default", "grade", "model_grade", "segment"],
    classification=[BinaryClassification(target="default", prediction_probas="pd")],
)
current, reference = (
    Dataset.from_pandas(frame[frame["sample"] == part].reset_index(drop=True), definition)
    for part in ("Validation", "Development")
)
snapshot = Report([DataDriftPreset(), ClassificationPreset()]).run(current, reference)
snapshot.save_html(out)
metrics = snapshot.dict()["metrics"]
print(next(each["value"] for each in metrics if each["metric_name"].startswith("RocAuc(")))
