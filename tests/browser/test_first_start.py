import pytest
from playwright.sync_api import expect

from tests.serving import running_server
from tests.visitors import PATIENCE, suspended, until, workers_of

QUESTION = "study=example-bond&model=spline&threshold=70%25&use=30&bootstrap=0"


@pytest.mark.slow
def test_the_page_says_when_kernels_are_compiling_and_then_answers(browser, tmp_path):
    """The compiler is held before and after its first model, so that the page sees each state."""
    kernels = tmp_path / "kernels"
    with running_server(tmp_path, NUMBA_CACHE_DIR=str(kernels)) as server:
        page = browser.new_page()
        page.set_default_timeout(PATIENCE * 1000)
        with suspended(workers_of(server)):
            page.goto(f"{server.url}/fit?{QUESTION}")
            expect(page.locator("#answer")).to_contain_text("Compiling")
        until(lambda: list(kernels.glob("*/spline.ready")), patience=3 * PATIENCE)
        with suspended(workers_of(server)):
            expect(page.locator("#answer")).to_contain_text("At 30 °C", timeout=180_000)
            assert not list(kernels.glob("*/nprals.ready"))
        page.close()
