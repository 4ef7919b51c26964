"""A document as a Word file. Its look is in named styles, so that a team can change it.

python-docx makes the package. The body comes from a template, as python-docx is slow cell by cell.
"""

import io
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from typing import Any

from hiddenpop._common.optional import require
from hiddenpop._common.scripts import (
    END_ISOLATE,
    ISOLATE,
    LEFT_TO_RIGHT_MARK,
    embedded,
    starts_right_to_left,
)
from hiddenpop._common.tables import Text, TypedTable, displayed, in_words, printable
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.plot import style
from hiddenpop.reporting.document import (
    Block,
    Bullets,
    CautionList,
    Document,
    Fold,
    Heading,
    Paragraph,
    Picture,
)
from hiddenpop.reporting.figures import Images
from hiddenpop.reporting.rendering import template
from hiddenpop.reporting.word_tables import TEXT_WIDTH, parts_to_fit

#: A fixed date makes the same results give the same bytes.
_DATE = datetime(2000, 1, 1)
#: A picture's greatest width and height, in Word's units of 1/360,000 cm.
_WIDEST, _TALLEST = 5_400_000, 7_900_000
_LONGEST_TITLE = 255
_STYLES = {"plain": "BodyText", "lead": "Lead", "aside": "Aside", "code": "Code"}
#: What python-docx's blank document has, and ours does not need.
_UNUSED_PARTS = ("thumbnail", "extended-properties", "stylesWithEffects", "customXml")


def word_file(document: Document, images: Mapping[str, Images]) -> bytes:
    file, reader = require("docx").Document(), document.reader
    macros = template("word.xml").make_module({"runs_of": _runs_of, "width": TEXT_WIDTH})
    body = _Body(macros, file.part, images)
    blocks = [
        macros.paragraph("Title", displayed(document.title, reader)),
        macros.paragraph("Subtitle", displayed(document.subtitle, reader)),
    ]
    for number, chapter in enumerate(document.chapters):
        title = Message(f"chapter.{chapter.id}")
        blocks.append(macros.paragraph("Heading1", displayed(title, reader), new_page=number > 0))
        blocks += body.blocks(chapter.blocks, chapter.reader, {1: title})
    _replace(file.element.body, macros.body(blocks))
    _replace(file.styles.element, template("word_styles.xml").render(code=reader.language.code))
    _replace(file.part.numbering_part.element, macros.numbering(body.counts["list"]))
    _replace(file.settings.element, macros.settings())
    _replace(file.sections[0].footer.part.element, macros.footer())
    properties = file.core_properties
    properties.title = printable(in_words(document.title, reader))[:_LONGEST_TITLE]
    properties.language = reader.language.code
    properties.author = properties.last_modified_by = properties.comments = ""
    properties.created = properties.modified = _DATE
    return _saved(file)


@dataclass
class _Body:
    """Gives the XML of each block, and numbers the tables, the figures and the lists."""

    macros: Any
    part: Any
    images: Mapping[str, Images]
    counts: Counter[str] = field(default_factory=Counter)

    def blocks(
        self, blocks: Sequence[Block], reader: Reader, above: Mapping[int, Text]
    ) -> Iterator[str]:
        """`above` are the headings over these blocks, by their levels in Word."""
        headings = dict(above)
        for block, following in pairwise([*blocks, None]):
            match block:
                case Heading(text, level):
                    level = max(level - 1, max(above) + 1)
                    headings = {n: t for n, t in headings.items() if n < level} | {level: text}
                    # A small heading would only repeat the caption of its table.
                    if level == 2 or not isinstance(following, TypedTable):
                        yield self.macros.paragraph(f"Heading{level}", displayed(text, reader))
                case Fold(title, inner, has_concern):
                    level, words = max(headings) + 1, displayed(title, reader)
                    if has_concern:
                        words += " " + displayed(Message("page.has_concern"), reader)
                    yield self.macros.paragraph(f"Heading{level}", words)
                    yield from self.blocks(inner, reader, headings | {level: title})
                case Paragraph(text, look):
                    yield self.macros.paragraph(_STYLES[look], displayed(text, reader))
                case Bullets(items):
                    for item in items:
                        yield self.macros.paragraph("ListBullet", displayed(item, reader))
                case CautionList(cautions):
                    self.counts["list"] += 1
                    serious = displayed(Message("page.serious"), reader)
                    for text, is_serious in cautions:
                        words, start = displayed(text, reader), serious if is_serious else None
                        yield self.macros.caution(self.counts["list"], start, words)
                case TypedTable():
                    yield from self._table(block, reader, _subject(headings, above))
                case Picture():
                    yield from self._picture(block, reader)

    def _table(self, table: TypedTable, reader: Reader, subject: Text) -> Iterator[str]:
        flagged = [bool(row.get("flagged")) for row in table.rows]
        for position, part in enumerate(parts_to_fit(table, reader)):
            if position == 0:
                yield self._caption("Table", "word.table", subject, reader)
            else:
                again = Message("word.table_continued", number=str(self.counts["Table"]))
                yield self.macros.caption(None, displayed(again, reader), None, "", keep=True)
            yield self.macros.table(part, flagged, printable(in_words(subject, reader)))

    def _picture(self, picture: Picture, reader: Reader) -> Iterator[str]:
        images = self.images[picture.name]
        link, _ = self.part.get_or_add_image(io.BytesIO(images.png))
        width = min(_WIDEST, round(_TALLEST * style.WIDTH / picture.height))
        height = round(width * picture.height / style.WIDTH)
        caption = Message("verbatim", text=picture.caption)
        description = Message("in_place", place=images.title, message=caption)
        alternative = printable(reader.say(description))
        number = self.counts["Figure"] + 1
        yield self.macros.picture(link, number, picture.name, alternative, width, height)
        yield self._caption("Figure", "word.figure", picture.caption, reader)

    def _caption(self, series: str, id: str, subject: Text, reader: Reader) -> Any:
        """Its number is a field, which Word renumbers and can refer to."""
        self.counts[series] += 1
        number = str(self.counts[series])
        label = displayed(Message(id, number=number), reader)
        before, _, after = label.partition(number)
        after += f" {displayed(subject, reader)}"
        return self.macros.caption(series, before, number, after, keep=series == "Table")


def _subject(headings: Mapping[int, Text], above: Mapping[int, Text]) -> Text:
    """A table's caption is its nearest heading. In a folded part, it names the site too."""
    nearest = headings[max(headings)]
    if 2 in above and 3 in above:
        return Message("in_place", place=above[2], message=Message("verbatim", text=nearest))
    return nearest


def _runs_of(text: str) -> Iterator[tuple[str, bool]]:
    """Each stretch of one direction, and whether it runs from right to left."""
    ours, *others = re.split(f"[{ISOLATE}{END_ISOLATE}]", text)
    yield ours, False
    for isolated, ours in zip(others[::2], others[1::2], strict=True):
        runs = list(_stretches(isolated))
        before, _, after = embedded(isolated).partition(isolated)
        # Only text of both directions, such as a Persian title with "HIV", needs every mark.
        if len(runs) == 1:
            before = after = LEFT_TO_RIGHT_MARK
        yield from ((before, False), *runs, (after + ours, False))


def _stretches(text: str) -> Iterator[tuple[str, bool]]:
    """Digits and punctuation go with the letters before them. Where the direction changes, the
    spaces take that of the whole text.
    """
    run, is_reversed = "", starts_right_to_left(text)
    whole = is_reversed
    for character in text:
        if unicodedata.bidirectional(character) in (("L",) if is_reversed else ("R", "AL")):
            ended = run if is_reversed == whole else run.rstrip()
            yield ended, is_reversed
            run, is_reversed = run[len(ended) :], not is_reversed
        run += character
    yield run, is_reversed


def _replace(element: Any, xml: str) -> None:
    element[:] = list(require("docx.oxml").parse_xml(str(xml)))


def _saved(file: Any) -> bytes:
    for links in (file.part.package.rels, file.part.rels):
        for id in [id for id, link in links.items() if link.reltype.endswith(_UNUSED_PARTS)]:
            del links[id]
    file.save(stamped := io.BytesIO())
    # python-docx gives each member the time of day.
    with zipfile.ZipFile(stamped) as old, zipfile.ZipFile(fixed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            member = zipfile.ZipInfo(name, _DATE.timetuple()[:6])
            new.writestr(member, old.read(name), zipfile.ZIP_DEFLATED)
    return fixed.getvalue()
