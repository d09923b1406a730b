"""The sections of a Report.sso, as tables."""

import io
import re
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from hcrkit.errors import require
from hcrkit.io.packed import unpacked
from hcrkit.io.text import decode

_SECTIONS = (
    "DEFINITIONS|PARAMETERS|DERIVED_QUANTITIES|TIME_SERIES|SPAWN_RECRUIT|INDEX_1|INDEX_2|AGE_SELEX"
    "|NUMBERS_AT_AGE|CATCH_AT_AGE|DISCARD_AT_AGE|BIOLOGY|Natural_Mortality|Biology_at_age"
    "|MEAN_BODY_WT|Z_AT_AGE_Annual_2"
)
_TITLE = re.compile(rf"\n ?({_SECTIONS})(?:_in_endyr\S*|\([Bb]egin\))?(?=\s)")
_BLANK = re.compile(r"\n[ \t]*\n")
_RENAMED = {
    "yr.frac": "time",
    "year": "yr",
    "gender": "sex",
    "name": "fleet_name",
    "yr.s": "time",
    "int_age": "age",
}


class ReportFile:
    """Column names are in lower case and as in version 3.30, and ages are whole numbers."""

    def __init__(self, path: Path) -> None:
        self.path = path
        text = decode(unpacked(path), path)
        version = re.search(r"(?:#V|SS-V)(\d\.\d\d)", text[:4096])
        self.version = version[1] if version else "unknown"
        require(
            self.version in ("3.24", "3.30"),
            f"{path} is from Stock Synthesis {self.version}. Only 3.24 and 3.30 can be read.",
        )
        basis = re.search(r"\nMSY_basis:_*(\S+)", text)
        self.msy_basis = basis[1] if basis else ""
        self._factor_rows: dict[str, pd.DataFrame] = {}
        self.sections: dict[str, str] = {}
        for title in _TITLE.finditer(text):
            if title[1] not in self.sections:
                end = _BLANK.search(text, title.end())
                self.sections[title[1]] = text[title.end() : end.start() if end else None]
        require(
            self.sections or "KeyWords" in text,
            f"{path} is cut short, or is another of Stock Synthesis's files. Give Report.sso.",
        )
        # The list of contents at the top promises the tables that come last.
        promised = re.search(r"\n[XY] +Dynamic_Bzero", text[:100_000])
        require(
            "DEFINITIONS" in self.sections
            and (not promised or "Z_AT_AGE_Annual_2" in self.sections),
            f"{path} is cut short (truncated), or was written without detailed output. "
            "Copy it again, or run the model with detailed output set to 1 in starter.ss.",
        )

    def text(self, section: str) -> str:
        require(
            section in self.sections,
            f"{self.path} has no {section} section. It is cut short (truncated), or the model "
            "must be run with detailed output set to 1 in starter.ss.",
        )
        return self.sections[section]

    def setting(self, name: str) -> list[float]:
        """The numbers after a name in DEFINITIONS, and none if this version lacks it."""
        line = re.search(rf"\n{re.escape(name)}:?((?: +[\d.e+-]+)+)", self.text("DEFINITIONS"))
        return [float(word) for word in line[1].split()] if line else []

    def parameters(self, prefix: str) -> dict[str, float]:
        """The values of the parameters whose labels start so, by the rest of the label."""
        found = re.findall(rf"\n *\d+ {prefix}(\S+) +(\S+)", self.text("PARAMETERS"))
        return {label: float(value) for label, value in found}

    def table(self, section: str, first: str) -> pd.DataFrame:
        """The rows under the header that starts with a word that matches `first`."""
        text = self.text(section)
        header = re.search(rf"\n *{first} .*", text, re.IGNORECASE)
        require(header, f"{self.path}: {section} has no table. Run the model with detailed output.")
        assert header
        words = [_RENAMED.get(word, word) for word in header[0].lower().split()]
        names = [int(word) if word.isdigit() else word for word in words]
        # A first row of full width lets later rows be shorter or longer.
        body = " ".join(["_"] * len(names)) + text[header.end() :]
        table = pd.read_csv(
            io.BytesIO(body.encode()),
            sep=r"\s+",
            header=0,
            usecols=range(len(names)),
            index_col=False,
            na_values=["_"],
            quoting=3,
            low_memory=False,
        )
        return table.set_axis(names, axis=1)

    def at_age(self, table: pd.DataFrame, keys: list[str], what: str) -> pd.DataFrame:
        """A table's values at age, indexed by whole-number keys."""
        values = table[[name for name in table if isinstance(name, int)]]
        values = values.apply(pd.to_numeric, errors="coerce").astype(float)
        require(
            np.isfinite(values).all(axis=None),
            f"{self.path}: {what} has missing or unreadable values. The file is damaged, or the "
            "model did not converge.",
        )
        index = pd.MultiIndex.from_frame(table[keys].astype(int))
        return values.set_axis(index).set_axis(values.columns.astype(int), axis=1)

    def factor(self, name: str) -> pd.DataFrame:
        """One kind of row of AGE_SELEX, by fleet, year, season and morph."""
        if name not in self._factor_rows:
            rows = self._factors[self._factors["factor"] == name]
            values = self.at_age(rows, ["fleet", "yr", "seas", "morph"], f"{name} in AGE_SELEX")
            self._factor_rows[name] = values[~values.index.duplicated()]
        return self._factor_rows[name]

    @cached_property
    def _factors(self) -> pd.DataFrame:
        table = self.table("AGE_SELEX", "factor")
        return table.assign(fleet=pd.to_numeric(table["fleet"], errors="coerce").fillna(0))

    @cached_property
    def series(self) -> pd.DataFrame:
        table = self.table("TIME_SERIES", "Area")
        numbers = table.drop(columns="era").apply(pd.to_numeric, errors="coerce")
        return numbers.assign(era=table["era"])

    @cached_property
    def ssb(self) -> pd.Series:
        return self.series.groupby("yr")["spawnbio"].sum(min_count=1)

    def by_fleet(self, quantity: str) -> pd.Series:
        """A column of TIME_SERIES, such as dead(b), by fleet, year and season."""
        table = self.series.groupby(["yr", "seas"]).sum(numeric_only=True)
        names = {c: int(c.split("_")[-1]) for c in table if re.fullmatch(rf"({quantity}):_\d+", c)}
        wide = table[list(names)].rename(columns=names).rename_axis(columns="fleet")
        return wide.stack().reorder_levels(["fleet", "yr", "seas"])

    @cached_property
    def derived(self) -> pd.DataFrame:
        """`value` and `stddev` by label, in lower case."""
        table = self.table("DERIVED_QUANTITIES", "Label").drop_duplicates("label")
        labels = table["label"].str.lower().str.replace("spb_", "ssb_")
        return table[["value", "stddev"]].apply(pd.to_numeric, errors="coerce").set_axis(labels)

    def cv(self, name: str, years: pd.Index) -> pd.Series:
        """That of a yearly derived quantity, such as ssb. NaN where the file has no error."""
        rows = self.derived.reindex([f"{name}_{year}" for year in years]).set_axis(years)
        return (rows["stddev"] / rows["value"]).where(rows["stddev"] > 0)

    def value(self, *labels: str) -> float | None:
        """The first of these derived quantities that was computed."""
        values = self.derived["value"].reindex(labels)
        return next((float(value) for value in values if value > 0), None)


def in_force(table: pd.DataFrame, wanted: pd.MultiIndex) -> pd.DataFrame:
    """The table's row for each wanted one. A year is listed only if something changed in it."""
    keys = [name for name in table.index.names if name != "yr"]
    table = table[(table != 0).any(axis=1)]
    listed = table.index.to_frame(index=False).assign(row=range(len(table))).sort_values("yr")
    asked = wanted.to_frame(index=False)[[*keys, "yr"]].reset_index().sort_values("yr")
    rows = pd.merge_asof(asked, listed, on="yr", by=keys).sort_values("index")["row"]
    padded = np.vstack([table.to_numpy(), np.zeros(table.shape[1])])
    return pd.DataFrame(padded[rows.fillna(-1).astype(int)], wanted, table.columns)
