"""What the page can ask of the server. Everything but the page itself and an export is JSON."""

from flask import Blueprint

from spacy_nonlocal.review.routes.changes import ChangeRoutes
from spacy_nonlocal.review.routes.decisions import DecisionRoutes
from spacy_nonlocal.review.routes.documents import DocumentRoutes
from spacy_nonlocal.review.routes.entries import EntryRoutes
from spacy_nonlocal.review.routes.questions import QuestionRoutes
from spacy_nonlocal.review.workbench import Workbench


def blueprint(bench: Workbench) -> Blueprint:
    api = Blueprint("api", __name__, url_prefix="/api")
    for routes in (QuestionRoutes, DocumentRoutes, EntryRoutes, ChangeRoutes, DecisionRoutes):
        routes(bench).add_to(api)
    api.before_request(bench.take_up_refreshed)
    return api
