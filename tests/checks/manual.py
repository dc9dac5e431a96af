"""Write docs/checks.md from the declared checks: `python -m tests.checks.manual`."""

from scorelab.checks.check import CHECKS, THEMES
from scorelab.checks.declared import READERS_NOTES
from scorelab.spec.policy import Policy
from tests.samples import ROOT

PAGE = ROOT / "docs/checks.md"
HEAD = """# The checks

Every finding has one of these ids. [The verdict](verdict.md) explains how a test becomes a light. This page
is made from `scorelab/checks/declared.py`.
"""


def table(title, about, headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return f"\n## {title}\n\n{about}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def manual():
    of_reader = {f"data.{start}{kind}" for kind in READERS_NOTES for start in ("", "development_")}
    checks = sorted(
        (check for check in CHECKS.values() if check.id not in of_reader),
        key=lambda check: (not check.headline, THEMES.index(check.theme), check.id),
    )
    tests = [
        [
            f"`{check.id}`",
            check.about,
            f"`{check.scale.threshold}`, {getattr(Policy, check.scale.threshold):g}"
            + f", times {check.scale.times:.2f}" * (check.scale.times != 1),
            f"{check.scale.glaring:g}",
            check.at_worst.title(),
            check.chart.value if check.chart else "",
        ]
        for check in checks
        if check.scale
    ]
    others = [check for check in checks if not check.scale]
    lit = [[f"`{c.id}`", c.about, c.at_worst.title()] for c in others if c.at_worst != "note"]
    notes = [[f"`{check.id}`", check.about] for check in others if check.at_worst == "note"]
    read = [[f"`data.{kind}`", about] for kind, about in READERS_NOTES.items()]
    return (
        HEAD
        + table(
            "Tests",
            "The first four are the headline tests. The value is what a finding reports.",
            ["Id", "Value", "Smallest size, with its default", "Glaring", "At worst", "Chart"],
            tests,
        )
        + table(
            "Other checks with a light",
            "These rest on a threshold, or need no test. Those of factors and fitted models do not\n"
            "count in the verdict.",
            ["Id", "About", "At worst"],
            lit,
        )
        + table("Notes", "These never get a light.", ["Id", "About"], notes)
        + table(
            "Reading a file",
            "Each is amber if it may change a result, and else a note. Of a development file, the id starts\n"
            "with `data.development_`.",
            ["Id", "About"],
            read,
        )
    )


if __name__ == "__main__":
    PAGE.write_text(manual(), encoding="utf-8")
