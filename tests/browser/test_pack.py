import io

import pypdf
from playwright.sync_api import expect

from tests.browser.harness import User


def test_from_the_screen_to_documents_and_back(user, browser, tmp_path):
    user.click("Simulated SME portfolio").visit("Cut-offs").slide("Rejection rate", 1)
    approved = user.figure("Approved bad rate").inner_text()
    user.visit("Committee pack").type("Title", "Annual review")
    user.main.get_by_label("Comment on Cut-offs").fill(
        "As agreed."
    )  # and straight on to the button
    text = " ".join(
        page.extract_text() for page in pypdf.PdfReader(io.BytesIO(user.download("PDF"))).pages
    )
    assert all(words in text for words in ("Annual review", "As agreed.", "riskiest 11%", approved))

    (path := tmp_path / "pack.html").write_bytes(user.download("HTML"))
    reader = User(browser, "")
    reader.page.context.set_offline(True)
    reader.page.goto(path.as_uri())
    charts = reader.page.locator(".plotly-graph-div")
    expect(reader.page.locator(".js-plotly-plot")).to_have_count(charts.count())
    assert charts.count() > 10
    assert reader.page.locator("[data-title*='loud']").count() == 0
    assert reader.hosts == {None}
    reader.page.context.close()

    (review := tmp_path / "review.json").write_bytes(user.download("Review file"))
    user.visit("Data").click("Simulated SME portfolio").visit("Cut-offs").reads("riskiest 10%")
    user.visit("Data").click_text("Load a review file").upload(review, "A review file").reads(
        "the very sample"
    )
    user.visit("Cut-offs").reads("riskiest 11%")
