"""The pull schedule of the plans that the Plan page's settings hold."""

import dash
import flask

from addt_core.analysis.planning.courses import check_remaining
from addt_core.analysis.runner import Runner
from addt_core.errors import AddtError, OptionError, without_flags
from addt_core.present.planning.schedule import Schedule
from addt_core.web.attachments import attachment
from addt_core.web.opened import study_in
from addt_core.web.page_work import request_in
from addt_core.web.planning import settings
from addt_core.web.planning.source import calendar_in, stated_truth
from addt_core.web.url_state import checked_query


def install(app: dash.Dash) -> None:
    route = f"{app.config.routes_pathname_prefix}_files/schedule.<any(csv, xlsx):kind>"
    app.server.add_url_rule(route, "schedule", _serve)


def _serve(kind: str) -> flask.Response:
    try:
        query = checked_query(flask.request.args.to_dict(flat=False))
        name = settings.shown_plan(query)
        study = study_in(query) if "study" in query else stated_truth(query).study
        if (cells := settings.cells_in(query).get(name)) is None:
            raise OptionError("This link holds no plan. Make one on the Plan page.")
        under_way = settings.is_under_way(query)
        plan = settings.plan_in(cells, study, name, under_way)
        if under_way:
            study = Runner().analysed(study, request_in(query))
            check_remaining(plan, study, name)
        content = Schedule({name: plan}, study, calendar_in(query, study), under_way).file(kind)
    except AddtError as error:
        return flask.Response(without_flags(str(error)), 422, mimetype="text/plain")
    return attachment(content, f"Pull schedule, plan {name}", kind)
