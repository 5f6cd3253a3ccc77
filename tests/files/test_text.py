import random

import pytest

from metasweep.files.text import clean, read_text

TEXT = "thickness: 508 µm\nmean: −200 Ω\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_encoding_gives_the_same_text(tmp_path, encoding, mark, newline):
    (tmp_path / "a").write_bytes((mark + TEXT.replace("\n", newline)).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


def test_a_code_page_is_read_where_all_agree(tmp_path):
    (tmp_path / "a").write_bytes("# café\n508 µm, –20°\n".encode("cp1252"))
    assert read_text(tmp_path / "a") == "# caf\ufffd\n508 µm, –20°\n"


@pytest.mark.parametrize(
    "data, message",
    [
        ("a\nname: déjà\n".encode("cp1252"), "line 2: .* save it as UTF-8"),
        (b"PK\x03\x04\x14\x00\x06\x00\x08\x00\xff", "binary"),
        (TEXT.encode("utf-16")[:-1], "cut short"),
        (b"a" * 101, "101 bytes, above the limit of 100"),
    ],
)
def test_unreadable_content_is_named(tmp_path, data, message):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(ValueError, match=message):
        read_text(tmp_path / "a", limit=100)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(ValueError, match="absent does not exist"):
        read_text(tmp_path / "absent")
    with pytest.raises(ValueError, match="is a folder"):
        read_text(tmp_path)


def test_random_bytes_give_text_or_a_message_with_the_file(tmp_path):
    rng = random.Random(3)
    for _ in range(300):
        (tmp_path / "a").write_bytes(bytes(rng.choices(b"a1\n\r\x00\xff\xfe\xb5\xe9\xc2", k=rng.randrange(12))))
        try:
            assert not {"\r", "\0"} & set(read_text(tmp_path / "a"))
        except ValueError as error:
            assert str(tmp_path) in str(error)


def test_clean_replaces_look_alikes_only():
    assert clean("\u2212200\u00a0\u2126\u200b \u20131\u202f\u03bcm \uff15") == "-200 \u03a9 -1 \u00b5m 5"
    assert clean("2\u200d6 \u0645\u06cc\u200c\u0631") == "26 \u0645\u06cc\u200c\u0631"
    assert clean("Größe λ² 天线") == "Größe λ² 天线"
