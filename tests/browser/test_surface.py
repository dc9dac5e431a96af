import io

from PIL import Image
from playwright.sync_api import expect

from tests.samples import reference


def assert_surface_is_drawn(user):
    assert dict(user.traces())["ROC surface"] == 51 + 2  # the grid, and a wall at each end
    picture = Image.open(io.BytesIO(user.main.locator(".js-plotly-plot").first.screenshot()))
    blue = sum(
        n for n, (red, _, tone) in picture.convert("RGB").getcolors(10**6) if tone > red + 30
    )
    assert blue > 5000


def test_on_the_demo(user):
    user.click("Simulated SME portfolio").visit("Three-class surface").reads(
        "Estimated LGD has a VUS"
    )
    assert_surface_is_drawn(user)
    matrix = user.main.locator(".sl-table").first
    before = matrix.inner_text()
    user.slide("Cut-off between low and middle", -1)
    expect(matrix).not_to_have_text(before, use_inner_text=True)
    user.click_text("Classes and model").choose("Model", "None yet: fit the paper's models")
    user.click("Fit the models").reads(
        "Model 1 on its validation rows", "Coefficients", "The split"
    )
    user.choose("Model to draw", "Model 3: significant in at least one").reads("Model 3 on its")


def test_on_eoc(user):
    user.upload(reference("EOC.csv")).visit("Three-class surface").choose("Scores", "CA125")
    expect(user.figure("VUS")).to_have_text("0.566")
    assert_surface_is_drawn(user)


def test_on_lendingclub_losses(user):
    user.upload(reference("lendingclub_lgd.csv")).visit("Three-class surface")
    user.click_text("Classes and model").type("High from", "1").type("Low up to", "0.85")
    user.clear("Scores").choose("Scores", "int_rate")
    user.choose("Direction of int\u2060_\u2060rate", "Higher is safer")
    user.reads("46 / 126 / 69", "VUS of 0.168", "cannot be told from chance")
    assert_surface_is_drawn(user)
