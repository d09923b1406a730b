"""A parameter file that is not Unicode is read rightly, or refused with the cause."""

from pathlib import Path

import pytest

from hcrkit import starter
from hcrkit.commands.report import _mention_code_page
from hcrkit.errors import InputError
from hcrkit.parameters.file import read_parameters

STARTER = Path(starter.__file__).with_name("stock.yml").read_text(encoding="utf-8")
RUSSIAN = "Правила регулирования промысла трески Баренцева моря"


def title(folder, text, code_page):
    path = folder / "stock.yml"
    path.write_bytes(STARTER.replace("Candidate harvest control rules", text).encode(code_page))
    read = read_parameters(path, {}).plain()["document"]["title"]
    return read.removesuffix(" for a simulated stock")


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        ("Règles d’exploitation à Québec – été", "cp1252"),
        ("Avaliação do atum, ¿qué año? Nº 3, 10 °C, km²", "cp1252"),
        ("Þorskur á Íslandi, þá Færøerne; Größe", "cp1252"),
        (RUSSIAN, "cp1251"),
        ("マサバ太平洋系群の漁獲管理規則の評価について", "cp932"),
        ("Κανόνες ελέγχου αλιείας για τον γαύρο του Αιγαίου", "cp1253"),
    ],
)
def test_text_that_shows_its_code_page(tmp_path, text, code_page):
    assert title(tmp_path, text, code_page) == text


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        ("Треска", "cp1251"),
        ("Хек", "cp1251"),
        ("マダラ", "cp932"),
        ("太平洋", "cp932"),
        ("Dorsz bałtycki", "cp1250"),
        ("명태", "euc_kr"),
        ("带鱼", "gb2312"),
        ("酪汇触烂" * 4, "gb2312"),
        (RUSSIAN, "koi8_r"),
        (RUSSIAN, "cp866"),
        ("Québec", "cp850"),
        ("Québec", "mac_roman"),
    ],
)
def test_text_that_does_not_is_refused(tmp_path, text, code_page):
    with pytest.raises(InputError, match="line 6: the file is not saved as UTF-8"):
        title(tmp_path, text, code_page)


def test_a_comment_in_any_code_page_is_harmless(tmp_path):
    assert title(tmp_path, "Cod  # Треска", "cp1251") == "Cod"


def test_a_reading_that_may_be_wrong_is_shown(tmp_path, capsys):
    title(tmp_path, "Černé moře", "cp1250")
    _mention_code_page(tmp_path / "stock.yml")
    assert "read as cp1252: 'Èerné moøe'" in capsys.readouterr().err
