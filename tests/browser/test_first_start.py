from playwright.sync_api import expect

from tests.serving import running_server


def test_the_page_says_when_kernels_are_compiling_and_then_answers(browser, tmp_path):
    with running_server(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "kernels")) as server:
        page = browser.new_page()
        page.goto(f"{server.url}/fit?study=example-bond")
        expect(page.locator("#answer")).to_contain_text("Compiling")
        expect(page.locator("#answer")).to_contain_text("interval", timeout=180_000)
        page.close()
        assert not list((tmp_path / "kernels").glob("*/nprals.ready"))
