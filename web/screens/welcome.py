"""With no workspace yet: makes one, or the demo."""

import shutil
import threading
from collections.abc import Callable

from starlette.datastructures import FormData

from ...messages import LANGUAGES, message, speaking, spoken_language
from ...warehouse.answers import change_answers
from ...warehouse.workspace import Workspace
from ..desk import Desk
from ..facts import fact
from ..render import View

_CURRENCIES = ("UAH", "EUR", "USD", "GBP", "PLN", "CAD", "AUD", "NZD", "CHF", "BRL", "ZAR", "INR")
_LONGEST = {"currency": 20, "farm_name": 200}
_making = threading.Lock()


def show(fault: str = "") -> View:
    from babel.numbers import get_currency_name

    languages = {}
    for language in LANGUAGES:
        with speaking(language):
            languages[language] = message("web.own_language")
    spoken = spoken_language()
    return View(
        "welcome",
        {
            "languages": languages,
            "language": spoken,
            "currencies": {code: get_currency_name(code, locale=spoken) for code in _CURRENCIES},
            "currency": message("web.usual_currency"),
            "fault": fault,
        },
    )


def make(desk: Desk, form: FormData, make_blank: Callable[[Workspace], None]) -> None:
    """Makes the workspace. Its answers are written first, so that it never lacks them."""
    given = {name: str(form.get(name, "")).strip()[:most] for name, most in _LONGEST.items()}
    with _making:
        if not desk.exists:
            answers = [(fact(name), text) for name, text in given.items() if text]
            change_answers(desk.workspace, answers)
            make_blank(desk.workspace)


def make_demo(desk: Desk, make: Callable[[Workspace], None]) -> None:
    """Makes the demo in its temporary folder, which is emptied for another language."""
    with _making:
        if desk.exists and desk.workspace.language() != spoken_language():
            desk.is_ready(None)
            with desk.workspace.locked():
                shutil.rmtree(desk.workspace.logs)
                for path in (desk.workspace.settings, desk.workspace.last_seen):
                    path.unlink(missing_ok=True)
                shutil.rmtree(desk.workspace.archive)
        make(desk.workspace)
