"""SubRip and WebVTT: the speech as running text, with the speakers among its fields."""

import html
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.documents.flow import Flow, Gap
from spacy_nonlocal.formats.opening.streams import TextFile, count_lines
from spacy_nonlocal.formats.options import MAX_SUBTITLE_LINES
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, shown

_TIME = r"(?:(\d{1,4}): ?)?(\d\d?): ?(\d\d?)(?:[.,:](\d{1,6}))?"
_TIMING = re.compile(rf"\s*(?:\d+\s+)?{_TIME}\s*(?:[-–—]{{1,3}} ?(?:>|&gt;)|→)\s*{_TIME}")
_DAMAGED_TIMING = re.compile(r".{0,20}\d:\d.{0,12}-->|.{0,20}-->.{0,6}\d:\d")
_NOT_CUE = re.compile(r"(WEBVTT|NOTE)(\s|$)|(STYLE|REGION)\s*$")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s+([^<>]*)>")
_MARKUP = re.compile(
    r"(?i)<rt\b[^<>]*>[^<]*"
    r"|< ?/? *(?:[biusvc]|font|span|lang|ruby|rt|em|strong|su[bp])(?:[.\s][^<>]*)?>"
    r"|<\d[\d:.]+>|\{\\[^{}]*\}|\{/?[biu]\}|\{y:\w+\}|[\u200e\u200f\u202a-\u202e]"
)
_LINE_BREAK = re.compile(r"\\N|(?i:<br\s*/?>)")
_NEW_TURN = re.compile(r"(?:>>+|[-–—](?![-\d]))\s*")
_NAME_WORD = r"[^\W_a-z][\w.'’-]*"
_LABEL = re.compile(
    rf"\[?({_NAME_WORD}(?:,? (?:[a-z]{{2,3}} ){{0,2}}{_NAME_WORD}){{0,3}})(?: \([^()]*\))?\]?"
    r"(?: ?:(?:\s+|$)|：)"
)
# Meeting programs label each cue with the name as its owner typed it, in capitals or not.
_TYPED_LABEL = re.compile(r"([^\W\d_][^\s:]*(?: [^\s:]+){0,3}): ")
_WORD_TIME = re.compile(r"<\d[\d:.]+>")
_SENTENCE_END = re.compile(r"[.!?…。！？♪\])][\"'”’»]?$")
_ELLIPSIS = ("...", "…")
_PAUSE = 2.0  # seconds after a sentence that begin a new paragraph
_FLASH = 0.05  # seconds; no cue so short is meant to be read


@dataclass
class _Cue:
    start: float
    end: float
    lines: list[str] = field(default_factory=list)


class _Spoken(NamedTuple):
    text: str
    voice: str | None
    pause: float | None  # None within a cue


def read_subtitles(file: TextFile, suffix: str, reading: Reading) -> list[Record] | None:
    opening = re.split("\r\n?|\n", file.head[:4000])
    if not file.head.lstrip().startswith("WEBVTT") and not any(map(_TIMING.match, opening)):
        return None
    lines = list(_spoken_lines(_cues(file, reading)))
    labels = Counter(found[1] for line in lines if (found := _LABEL.match(_undashed(line.text))))
    labelled = 2 * labels.total() > sum(line.pause is not None for line in lines) > 1
    typed = [_TYPED_LABEL.match(line.text) for line in lines if line.pause is not None]
    all_labelled = len(typed) > 2 and 10 * sum(map(bool, typed)) >= 9 * len(typed)
    flow, turns = Flow(file.path), []
    speaker, last = "", ""
    for line, following in zip(lines, [*lines[1:], None]):
        text, voice = _undashed(line.text), line.voice
        dashed, ended = text != line.text, not last or _SENTENCE_END.search(last)
        label, opens = _LABEL.match(text), line.pause is not None
        if not label and all_labelled and opens:
            label = _TYPED_LABEL.match(text)
        # A colon may follow a name in speech too, but hardly the same name at two lines' starts.
        if voice is None and label and not label[1][0].isdigit():
            shouted = label[1].isupper() and (ended or not last.isupper())
            if labels[label[1]] > 1 or shouted or ((labelled or all_labelled) and opens):
                voice, text = label[1], text[label.end() :]
        if voice is None and dashed and (ended or not text[:1].islower()):
            voice = ""
            flow.gap(Gap.PARAGRAPH)
        if voice is not None and voice != speaker:
            speaker = voice
            turns.append((len(flow.pieces), speaker))
            flow.gap(Gap.PARAGRAPH)
        elif ended and (line.pause or 0) >= _PAUSE:
            flow.gap(Gap.PARAGRAPH)
        text = _run_on(text, last, following.text if following else "")
        # After a small word, a hyphen that ends a cue is a speaker breaking off.
        broken_off = line.pause is not None and re.search(r"(?<!\w)([a-z']+|I)-$", last[-80:])
        flow.gap(Gap.SPACE if broken_off else Gap.LINE)
        flow.add(text)
        last = line.text if text else ""
    record = flow.record(file.name)
    starts = {flow.pieces[i].start: name for i, name in turns if i < len(flow.pieces)}
    if starts:
        record.fields["speakers"] = "; ".join(filter(None, dict.fromkeys(starts.values())))
        record.fields["turns"] = [{"start": at, "speaker": s or None} for at, s in starts.items()]
    return [record]


def _undashed(text: str) -> str:
    dash = _NEW_TURN.match(text)
    return text[dash.end() :] if dash else text


def _run_on(text: str, before: str, after: str) -> str:
    """Without the dots on both sides of a break, which only say that the sentence goes on."""
    if before.endswith(_ELLIPSIS) and text.startswith(_ELLIPSIS):
        text = text.lstrip(".… ")
    return text.rstrip(".… ") if text.endswith(_ELLIPSIS) and after.startswith(_ELLIPSIS) else text


def _cues(file: TextFile, reading: Reading) -> list[_Cue]:
    text = file.text()
    if count_lines(text) > MAX_SUBTITLE_LINES:
        raise InputError(
            f"{file.path}: the subtitles are over the limit of {MAX_SUBTITLE_LINES:,} lines. "
            "Split them into several files."
        )
    lines = [line.strip().lstrip("\ufeff") for line in re.split("\r*\n|\r", text)]
    is_vtt = next(filter(None, lines), "").startswith("WEBVTT")
    timed = [bool(_TIMING.match(line) or _DAMAGED_TIMING.match(line)) for line in lines]
    timed += [False, False]
    cues: list[_Cue] = []
    in_comment = False
    for at, line in enumerate(lines):
        first = at == 0 or not lines[at - 1]
        if timed[at]:
            in_comment = False
            if found := _TIMING.match(line):
                cues.append(_Cue(_seconds(*found.groups()[:4]), _seconds(*found.groups()[4:])))
            else:
                reading.repair("damaged time code", "left out", file.place(at + 1))
                time = cues[-1].end if cues else 0
                cues.append(_Cue(time, time))
        elif not line:
            in_comment = False
        elif in_comment or (is_vtt and first and _NOT_CUE.match(line)):
            in_comment = True
        elif timed[at + 1] and (line.isdecimal() or (first and (is_vtt or " " not in line))):
            pass  # the cue's number or name
        elif first and line.isdecimal() and timed[at + 2] and not (lines[at + 1] or timed[at - 2]):
            pass  # its number, in a file with a blank line after each
        elif cues:
            cues[-1].lines += _LINE_BREAK.split(line)
        else:
            reading.repair(
                "line above the first cue", "skipped", f"{file.place(at + 1)}: {shown(line)}"
            )
    return cues


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> float:
    return 3600 * int(hours or 0) + 60 * int(minutes) + float(f"{seconds}.{fraction or 0}")


def _spoken_lines(cues: list[_Cue]) -> Iterator[_Spoken]:
    earlier: list[str] = []
    end, word_timed = 0.0, False
    for cue in cues:
        parts = list(_voiced_parts(cue))
        texts = [text for text, _ in parts]
        pause: float | None = cue.start - end
        rolled = _rolled_up(earlier, texts, cue, word_timed) if cue.start - end < _FLASH else 0
        for text, voice in parts[rolled:]:
            yield _Spoken(text, voice, pause)
            pause = None
        earlier, end, word_timed = texts, cue.end, any(map(_WORD_TIME.search, cue.lines))


def _voiced_parts(cue: _Cue) -> Iterator[tuple[str, str | None]]:
    voice = None
    for line in cue.lines:
        for number, part in enumerate(_VOICE.split(line)):
            text = " ".join(html.unescape(_MARKUP.sub("", part)).split())
            if number % 2:
                voice = text
            elif text:
                yield text, voice


def _rolled_up(earlier: list[str], lines: list[str], cue: _Cue, word_timed: bool) -> int:
    """How many lines are only still on the screen, as in live and automatic captions."""
    at_rest = word_timed and not any(map(_WORD_TIME.search, cue.lines))
    most = len(lines) if at_rest or cue.end - cue.start < _FLASH else len(lines) - 1
    return next((n for n in range(min(most, 4), 0, -1) if earlier[-n:] == lines[:n]), 0)
