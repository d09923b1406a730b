"""Give a Word file from either renderer the SCR look."""

import datetime
import io
import zipfile
from pathlib import Path
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor
from docx.table import Table
from docx.text.paragraph import Paragraph

PAPER_INCHES = {"letter": (8.5, 11.0), "a4": (8.27, 11.69)}
FILLS = {
    "Shaded": "E0E0E0",
    "Shadedgreen": "CDE9C9",
    "Shadedamber": "FDEEB3",
    "Shadedred": "F3B9B2",
}
TABLE_SIZE = Pt(9.5)  # docx.lua works out column widths for this size
GREY = RGBColor(102, 102, 102)
CENTRED = {"alignment": Align.CENTER}
LEAST_ROWS = 4  # of a table, on each side of a page break
KEPT = {"keep_with_next": True}
# Style: (font, paragraph). What is not given is 11 pt Cambria, with 7 pt of space after it.
STYLES: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "Normal": ({}, {}),
    "Body Text": ({}, {"space_before": Pt(7)}),
    "First Paragraph": ({}, {"space_before": Pt(7)}),
    "Compact": ({}, {"space_before": Pt(1), "space_after": Pt(1)}),
    "Notice": ({"all_caps": True, "size": Pt(9)}, {"alignment": Align.RIGHT}),
    "Logo": ({}, CENTRED),
    "Organisation": ({"size": Pt(14)}, CENTRED),
    "Numbers": ({"bold": True}, {}),
    "Meeting": ({"bold": True, "underline": True, "all_caps": True}, CENTRED),
    "Title": ({"bold": True}, CENTRED | {"space_before": Pt(8)}),
    "Author": ({}, CENTRED),
    "Affiliation": ({"size": Pt(10)}, CENTRED),
    "Date": ({}, CENTRED),
    "Heading 1": ({"bold": True}, KEPT | {"space_before": Pt(14)}),
    "Heading 2": ({"italic": True}, KEPT | {"space_before": Pt(10)}),
    "Heading 3": ({"underline": True}, KEPT),
    "Table Caption": ({"size": Pt(10)}, KEPT | {"space_before": Pt(10), "space_after": Pt(4)}),
    "Image Caption": ({"size": Pt(10)}, {"space_after": Pt(12)}),
    "Figure": ({}, CENTRED | KEPT),
    "Equation": ({}, CENTRED | {"space_before": Pt(4), "space_after": Pt(4)}),
    "Equation Number": ({}, {"alignment": Align.RIGHT, "space_after": Pt(0)}),
    "Callout": ({}, {"left_indent": Inches(0.15)}),
    "Framed": ({}, {"left_indent": Inches(0.1), "right_indent": Inches(0.1)}),
    "Bibliography": ({}, {"left_indent": Inches(0.4), "first_line_indent": Inches(-0.4)}),
    "Header": ({}, CENTRED),
    "Footer": ({"size": Pt(9)}, {}),
}


def restyle(path: Path, settings: dict[str, Any]) -> None:
    word = docx.Document(str(path))
    width, height = PAPER_INCHES[settings["paper"]]
    _styles(word)
    word.styles["Numbers"].paragraph_format.tab_stops.add_tab_stop(
        Inches(width - 2), WD_TAB_ALIGNMENT.RIGHT
    )
    for section in word.sections:
        sides = (height, width) if section.orientation == WD_ORIENT.LANDSCAPE else (width, height)
        section.page_width, section.page_height = map(Inches, sides)
        section.left_margin = section.right_margin = Inches(1)
        section.top_margin = section.bottom_margin = Inches(1)
        section.header_distance = section.footer_distance = Inches(0.5)
    section = word.sections[0]  # the others inherit its header and footer
    section.different_first_page_header_footer = True
    header, footer = section.header.paragraphs[0], section.footer.paragraphs[0]
    header.style, footer.style = word.styles["Header"], word.styles["Footer"]
    section.header.part.element.find(qn("w:p")).append(_element("fldSimple", instr="PAGE"))
    lines = filter(None, [settings["footer"], settings["stamp"]])
    footer.add_run("\n".join(lines)).font.color.rgb = GREY
    first_footer = section.first_page_footer.paragraphs[0]
    first_footer.style = word.styles["Footer"]
    first_footer.add_run(settings["stamp"]).font.color.rgb = GREY
    for table in word.element.xpath("//w:tbl"):
        if table.tblStyle_val == "Layout":
            _fit_pictures(table, Inches(width - 2))
            for cell in table.xpath("w:tr/w:tc[not((w:p | w:tbl)[last()][self::w:p])]"):
                cell.add_p()  # Word refuses a cell that does not end in a paragraph
        else:
            _rule(table, word)
    about = word.core_properties  # Word holds 255 characters in each
    about.title = settings["title"][:255]
    about.author = "; ".join(settings["authors"])[:255]
    about.created = about.modified = datetime.datetime(1980, 1, 1)
    _save(word, path)


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _styles(word: Any) -> None:
    present = {style.name.lower(): style for style in word.styles}
    for name, (font, paragraph) in STYLES.items():
        style = present.get(name.lower()) or word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        for old in style.element.findall(qn("w:rPr")):  # theme fonts and colours
            style.element.remove(old)
        plain = {"name": "Cambria", "size": Pt(11), "bold": False, "italic": False}
        for key, value in (plain | font).items():
            setattr(style.font, key, value)
        for key, value in ({"space_before": Pt(0), "space_after": Pt(7)} | paragraph).items():
            setattr(style.paragraph_format, key, value)
    word.styles.add_style("Layout", WD_STYLE_TYPE.TABLE)
    border = _element("pBdr")
    border.append(_element("left", val="single", sz="18", space="8", color="666666"))
    word.styles["Callout"].element.pPr.insert(0, border)
    frame = _element("pBdr")
    for side in ("top", "left", "bottom", "right"):
        frame.append(_element(side, val="single", sz="12", space="5", color="A61C1C"))
    word.styles["Framed"].element.pPr.insert(0, frame)


def _fit_pictures(table: Any, text_width: int) -> None:
    """Shrink pictures that stand side by side to their columns."""
    room = 0.95 * text_width / len(table.tblGrid)
    for paragraph in table.xpath("self::*[.//wp:inline]//w:p"):  # stay with the caption below
        paragraph.get_or_add_pPr().keepNext_val = True
    for picture in table.xpath(".//wp:inline"):
        factor = min(1, room / picture.extent.cx)
        for size in picture.xpath(".//*[@cx]"):
            size.attrib.update(
                {side: str(round(int(size.get(side)) * factor)) for side in ("cx", "cy")}
            )


def _rule(table: Any, word: Any) -> None:
    """Horizontal rules only, shading where a cell is marked, and short tables kept on one page."""
    Table(table, word).alignment = WD_TABLE_ALIGNMENT.CENTER
    rows = table.xpath("w:tr")
    head = sum(bool(row.xpath("w:trPr/w:tblHeader")) for row in rows)
    for number, row in enumerate(rows, 1):
        row.get_or_add_trPr().insert(0, _element("cantSplit"))
        sides = ["top"] * (number == 1) + ["bottom"] * (number in (head, len(rows)))
        for cell in row.xpath("w:tc"):
            borders = _element("tcBorders")
            borders.extend(_element(side, val="single", sz="6") for side in sides)
            cell.get_or_add_tcPr().append(borders)
            for style in set(cell.xpath(".//w:rStyle/@w:val")) & FILLS.keys():
                cell.tcPr.append(_element("shd", val="clear", fill=FILLS[style]))
            for paragraph in (Paragraph(each, word) for each in cell.xpath("w:p")):
                paragraph.paragraph_format.keep_with_next = _stays_with_next(
                    number, head, len(rows)
                )
                for run in paragraph.runs:
                    run.font.size = TABLE_SIZE
    following = table.getnext()
    while following is not None and following.tag not in (qn("w:p"), qn("w:tbl")):
        following = following.getnext()
    if following is not None and following.tag == qn("w:p"):
        following.get_or_add_pPr().spacing_before = Pt(12)


def _save(word: Any, path: Path) -> None:
    """Save with no clock time in the archive."""
    saved = io.BytesIO()
    word.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(path, "w") as archive:
        for name in source.namelist():
            archive.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)


def _stays_with_next(number: int, head: int, rows: int) -> bool:
    """A short table stays whole, and a long one leaves no few rows alone. `number` is from 1."""
    if number == rows:
        return False
    return rows <= 15 or number < head + LEAST_ROWS or number > rows - LEAST_ROWS
