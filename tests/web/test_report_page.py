"""When the Report page offers its files."""

from dataclasses import replace

from addt_core.service.engine import Status
from addt_core.web.report.downloads import is_finished
from addt_core.web.report.view import work_view


def test_a_cancelled_fit_holds_the_report_back_and_can_be_resumed():
    finished = Status("key", None, "", False, False, False, None, fit_cancelled=False)
    stopped = replace(finished, fit_cancelled=True)
    assert is_finished(finished)
    assert not is_finished(stopped)
    assert [part.children for part in work_view(stopped)] == ["Fitting was cancelled.", "Resume"]
