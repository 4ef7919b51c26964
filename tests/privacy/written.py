"""Reads all that a study wrote, as a member of the public could."""

import base64
import html
import json
import re
import zipfile
from xml.etree import ElementTree

import openpyxl

_WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
#: The number of a table or a figure.
_CAPTION = re.compile(r"SEQ \w+ \\\* ARABIC\s+\d+")
_EMBEDDED = re.compile(r'data:([\w/+]+);base64,([^"]*)')


class Written:
    def __init__(self, folder):
        self.results = json.loads((folder / "results.json").read_text("utf-8"))
        #: All the text of each file, with its markup.
        self.texts = {"results.json": json.dumps(self.results, ensure_ascii=False)}
        self.texts["the names of the files"] = " ".join(path.name for path in folder.rglob("*"))
        #: Each paragraph or cell of a table, as its file and its text.
        self.passages = [("results.json", text) for text in self._messages()]
        #: The numbers in each row of the workbook, with the sheet's name.
        self.sheet_rows = []
        self.figures = {path.name: path.read_text("utf-8") for path in folder.rglob("*.svg")}
        self._read_page((folder / "report.html").read_text("utf-8"))
        self._read_workbook(folder / "tables.xlsx")
        if (folder / "report.docx").exists():
            self._read_word(folder / "report.docx")
        for name, svg in self.figures.items():
            self.texts[name] = html.unescape(svg)

    def table(self, name):
        return self.results["tables"].get(name, [])

    def _messages(self):
        yield from (*self.results["notes"], *self.results["errors"].values())
        for rows in self.results["tables"].values():
            for row in rows:
                yield from (row[key] for key in ("message", "caution", "meaning") if row.get(key))

    def _read_page(self, page):
        for number, (kind, code) in enumerate(_EMBEDDED.findall(page), 1):
            name, text = f"report.html, part {number}", base64.b64decode(code).decode("utf-8")
            if "svg" not in kind:
                self.texts[name] = text
            elif text not in self.figures.values():
                self.figures[name] = text
        page = re.sub(r"<style>.*?</style>", "", _EMBEDDED.sub("", page), flags=re.S)
        self.texts["report.html"] = html.unescape(page)
        for _, inner in re.findall(r"<(td|li|p|figcaption)\b[^>]*>(.*?)</\1>", page, re.S):
            self.passages.append(("report.html", html.unescape(re.sub("<[^>]*>", " ", inner))))

    def _read_workbook(self, path):
        self._read_archive(path)
        for sheet in openpyxl.load_workbook(path):
            for row in sheet.iter_rows(min_row=2, values_only=True):
                numbers = [cell for cell in row if type(cell) in (int, float)]
                self.sheet_rows.append((sheet.title, numbers))
                self.passages += [(path.name, cell) for cell in row if isinstance(cell, str)]

    def _read_word(self, path):
        body = ElementTree.fromstring(self._read_archive(path)["word/document.xml"])[0]
        rows = [
            row for table in body.iter(f"{_WORD}tbl") for row in table.findall(f"{_WORD}tr")[1:]
        ]
        cells = [cell for row in rows for cell in row.findall(f"{_WORD}tc")]
        for element in (*body.findall(f"{_WORD}p"), *cells):
            self.passages.append((path.name, _CAPTION.sub("", " ".join(element.itertext()))))

    def _read_archive(self, path):
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if name.endswith((".xml", ".svg"))]
            parts = {name: archive.read(name).decode("utf-8") for name in names}
        self.texts[path.name] = html.unescape(" ".join(parts.values()))
        self.figures |= {name: svg for name, svg in parts.items() if name.endswith(".svg")}
        return parts
