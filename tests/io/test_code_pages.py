import pytest

from meltemi import InputError
from meltemi.io import read_points

NAMES = {
    "cp1251": ["Ветер", "Север Южная", "Мыс", "Гора Берег", "АДЫГЕЯ", "Кочубеевская", "Башня Опора", "ВЭУ-1 ВЭУ-2"],
    "cp1253": ["Λέσβος", "ΛΕΣΒΟΣ", "Σίγρι Ερεσός", "Άνδρος", "ΜΥΤΙΛΗΝΗ", "Κορυφή", "Ράχη Πλαγιά", "ΑΓ1 ΒΟΡΕΙΑ"],
    "cp1252": ["Høvsøre", "Añón", "Größe Süd", "Côte_d’Azur", "Água São", "Mäkelä Pää"],
    "gb18030": ["一号机组", "张北 酒泉", "东山 西岭", "测风塔", "风电场Ⅱ Süd"],
    "cp950": ["一號機", "彰化 苗栗", "澎湖"],
    "cp932": ["一号機", "青森 秋田", "タービン", "きた みなみ"],
    "cp949": ["제주", "영덕 태백", "일호기"],
}


@pytest.mark.parametrize(("page", "text"), [(page, text) for page, texts in NAMES.items() for text in texts])
def test_names_in_a_code_page_read_right_or_are_said_to_be_ambiguous(write, page, text):
    names = tuple(text.split())
    path = write("layout.csv", "".join(["name,x,y\n", *(f"{name},{len(name)},2\n" for name in names)]).encode(page))
    try:
        assert read_points(path, height=80).names == names
    except InputError as error:
        # Chinese and Korean pages use the same bytes.
        assert page in ("gb18030", "cp950", "cp949")
        assert f'"{names[0]},' in str(error)
        assert "Save the file as UTF-8" in str(error)
