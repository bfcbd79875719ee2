import pytest

from tests.formats.files import column, refusal, warnings


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Größe", "à côté"]),
        ("cp1251", ["Резервная копия", "отчёт"]),
        ("cp932", ["バックアップを作成する", "データベースの移行"]),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_shown(encoding, names):
    data = "\n".join(["id", *names]).encode(encoding)
    assert column(data, "id") == names
    assert f"read as {encoding}; if '{names[0].split()[0]}' looks wrong" in warnings(data)


def test_a_stray_byte_spoils_no_other_letter():
    assert column("id\nŁódź\n".encode() + b"caf\xe9\n", "id") == ["Łódź", "café"]


def test_the_encoding_can_be_given():
    assert column("id\nŁódź\n".encode("cp1250"), "id", encoding="cp1250") == ["Łódź"]
    assert "line 2: the text is not valid 'utf-8'" in refusal(b"id\n\xe9\n", encoding="utf-8")


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "punycode", "a\x00"])
def test_an_unknown_encoding_is_refused(encoding):
    assert "there is no encoding" in refusal("id\na\n", encoding=encoding)
