import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser, odd_names):
    page = browser.new_context(offline=True).new_page()
    problems = []
    page.on("pageerror", problems.append)
    page.on("request", lambda request: request.url.endswith("report.html") or problems.append(request.url))
    page.goto((odd_names / "report.html").as_uri())
    page.locator("#summary summary").click()
    yield page
    assert problems == []


def visible(page, column):
    return page.locator(f"#summary tbody tr:visible td:nth-child({column})").all_inner_texts()


def test_a_column_sorts_by_its_numbers_in_both_directions(page):
    def energies():
        return [float(text.rstrip("†")) for text in visible(page, 8) if text[0].isdigit()]

    before = energies()
    page.locator("#summary th", has_text="energy").click()
    assert energies() == sorted(before) != before
    page.locator("#summary th", has_text="energy").click()
    assert energies() == sorted(before, reverse=True)
    assert visible(page, 8)[-1].startswith("over budget")


def test_the_filter_keeps_the_rows_with_every_word(page):
    page.locator("#summary input").fill("APTAS cgbp 50%")
    assert visible(page, 3) == ["aptas ε=0.5", "aptas ε=0.1"]
    page.locator("#summary input").fill("")
    assert len(visible(page, 3)) == 20


def test_markup_in_a_name_is_shown_as_text(page):
    assert visible(page, 1)[0] == "<script>window.injected=1</script>"
    assert page.locator("h1").inner_text().startswith("</title><img")
    assert "<script>" in page.locator("#named figure svg").first.text_content()
    assert page.evaluate("window.injected") is None


def test_the_page_fits_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    sizes = page.locator("figure svg:visible").evaluate_all(
        "figures => figures.map(svg => svg.querySelector('text').getAttribute('font-size') * svg.getScreenCTM().a)"
    )
    assert len(sizes) > 6 and min(sizes) > 11


def test_the_page_opens_with_a_ranking_for_each_problem_and_one_figure(page):
    opening = page.locator("section").first
    assert [heading.split(":")[0] for heading in opening.locator(".caption").all_inner_texts()] == ["GBP", "CGBP"]
    assert opening.locator("figure").count() == 1
