import pytest

from derivata import storage


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-1], lambda b: b[:40], lambda b: b"", lambda b: b"x" + b[1:]]
)
def test_the_cache_returns_only_what_is_whole(monkeypatch, tmp_path, damage):
    monkeypatch.setenv("DERIVATA_CACHE", str(tmp_path))
    content = b"%PDF-1.5" + bytes(range(256))
    storage.remember("reports", "key", content)
    assert storage.recall("reports", "key") == content
    file = tmp_path / "reports" / "key"
    file.write_bytes(damage(file.read_bytes()))
    assert storage.recall("reports", "key") is None
