"""answers.toml: the user's answers, in blocks that are read and changed one at a time."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace

from filelock import FileLock

from ..messages import message
from ..schemas.questions import NONE, Answer, Question, Topic
from ..schemas.settings import Settings, load_settings
from ..schemas.settings.sources import Source
from .atomic import replacing
from .workspace import Workspace

SET_ASIDE = "set_aside"  # the fact, about a file under logs/, that it is to be left unread
_OPENING = "[[answer]]"
_LISTS = ("about", "choices", "headers")
_NEVER_ASKED = {"webhook_url", "dask_scheduler"}  # they send data elsewhere
_KEYS = ("kind", "about", "choice", "choices", "expects", "headers", "source_file")


def read_answers(workspace: Workspace) -> list[Answer]:
    """The answers that can be used. The workspace is warned of each block that cannot."""
    found = {}
    for line, block in _blocks(_text(workspace)):
        try:
            if answer := _parsed(block):
                found[answer.question_id] = answer
        except ValueError as error:
            text = message(
                "questions.damaged_answer", file=workspace.answers.name, line=line, fault=error
            )
            workspace.warn(text)
    return list(found.values())


def settings_and_answers(workspace: Workspace) -> tuple[Settings, list[Answer]]:
    """The settings, with those that fieldready.toml leaves unset taken from the answers."""
    settings, answers = load_settings(workspace.settings), read_answers(workspace)
    for answer in answers:
        name, is_fact = answer.about[0], answer.kind == "fact" and len(answer.about) == 1
        is_open = name in Settings.model_fields.keys() - _NEVER_ASKED and not settings.is_set(name)
        if is_fact and is_open and answer.choice != NONE:
            try:
                value = getattr(Settings.model_validate({name: answer.choice}), name)
            except ValueError:
                file = workspace.answers.name
                workspace.warn(
                    message(
                        "questions.unfit_setting",
                        file=file,
                        name=name,
                        choice=answer.choice,
                        question_id=answer.question_id,
                    )
                )
            else:
                settings = settings.model_copy(update={name: value})
    if aside := files_set_aside(answers):
        ignored = [Source(match=f"logs/{name}", ignore=True) for name in sorted(aside)]
        settings = settings.model_copy(update={"sources": [*settings.sources, *ignored]})
    return settings, answers


def files_set_aside(answers: Iterable[Answer]) -> set[str]:
    return {
        own.about[-1]
        for own in answers
        if (own.kind, own.about[0], own.choice) == ("fact", SET_ASIDE, "yes")
    }


def answered_texts(workspace: Workspace) -> dict[str, str]:
    """Each answered question as it was asked, by id, from the comment in its block."""
    return dict(re.findall(r"(?m)^# ([0-9a-f]{8}): (.*)$", _text(workspace)))


def record_answer(workspace: Workspace, topic: Topic, choice: str) -> Answer:
    """Adds the answer, in place of any earlier one. A choice that does not suit is a ValueError."""
    change_answers(workspace, [(topic, choice)])
    return _answer(topic, choice)


def undo_answer(workspace: Workspace, question_id: str) -> bool:
    """Takes an answer back. False if there was none."""
    return _rewrite(workspace, {question_id: ""})


def change_answers(
    workspace: Workspace, given: Iterable[tuple[Topic, str]], undone: Iterable[str] = ()
) -> None:
    """Records some answers and takes others back: all of that, or none."""
    new = {topic.question_id: _block(topic, choice) for topic, choice in given}
    _rewrite(workspace, dict.fromkeys(undone, "") | new)


def _answer(topic: Topic, choice: str) -> Answer:
    own = {field.name: getattr(topic, field.name) for field in fields(Topic)}
    return Answer(**own, choice=topic.understood(choice))


def _block(topic: Topic, choice: str) -> str:
    answer = _answer(topic, choice)
    comment = (
        f"{answer.question_id}: {topic.text}" if isinstance(topic, Question) else answer.question_id
    )
    lines = [_OPENING, "# " + "".join(c if c.isprintable() else " " for c in comment)]
    lines += [f"{key} = {toml_value(value)}" for key in _KEYS if (value := getattr(answer, key))]
    return "\n".join(lines) + "\n"


def toml_value(value: object) -> str:
    escaped = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in escaped)


def _text(workspace: Workspace) -> str:
    try:
        content = workspace.answers.read_bytes()
    except FileNotFoundError:
        return ""
    # Bytes that are not UTF-8 are carried through, so that a rewrite does not spoil them further.
    is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = (
        content.decode("utf-16", "replace")
        if is_utf16
        else content.decode("utf-8-sig", "surrogateescape")
    )
    return text.replace("\r\n", "\n")


def _blocks(text: str) -> Iterator[tuple[int, str]]:
    """Each block with the number of its first line. A damaged heading starts one too."""
    line = 1
    for block in re.split(r"(?m)^(?=[ \t]*\[+\s*\w*\s*\]*[ \t]*$)", text):
        yield line, block
        line += block.count("\n")


def _parsed(block: str) -> Answer | None:
    if re.search("[\udc80-\udcff]", block):
        raise ValueError(message("questions.fault.encoding"))
    try:
        if not (found := tomllib.loads(block)):
            return None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(
            message("questions.fault.syntax", error=str(error).partition(" (at")[0])
        ) from None
    entries = found.get("answer")
    entry = entries[0] if len(found) == 1 and isinstance(entries, list) and entries else None
    if not isinstance(entry, dict) or not {"kind", "about", "choice"} <= entry.keys() <= {*_KEYS}:
        raise ValueError(message("questions.fault.keys", keys=", ".join(_KEYS)))
    for key, value in entry.items():
        if isinstance(value, list) != (key in _LISTS):
            raise ValueError(message("questions.fault.type", key=key))
        entry[key] = tuple(map(str, value)) if key in _LISTS else str(value)
    answer = Answer(**entry)
    return replace(answer, choice=answer.understood(answer.choice))


def _rewrite(workspace: Workspace, new: dict[str, str]) -> bool:
    """Keeps every other block as it is, damaged or not. Tells whether it had any of these ids."""

    def is_replaced(block: str) -> bool:
        try:
            return bool(answer := _parsed(block)) and answer.question_id in new
        except ValueError:
            return any(f"\n# {question_id}" in block for question_id in new)

    workspace.check_format()
    workspace.private.mkdir(parents=True, exist_ok=True)
    with FileLock(workspace.private / "answers.lock"):
        blocks = [block for _, block in _blocks(_text(workspace)) if block.strip()]
        kept = [block for block in blocks if not is_replaced(block)]
        if any(new.values()) or kept != blocks:
            parts = [*([] if blocks else [message("questions.file_heading")]), *kept, *new.values()]
            text = "\n\n".join(filter(None, map(str.strip, parts))) + "\n"
            with replacing(workspace.answers) as draft:
                draft.write_bytes(text.encode("utf-8", "surrogateescape"))
    return kept != blocks
