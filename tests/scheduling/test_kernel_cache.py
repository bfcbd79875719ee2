import os

import pytest

from minsum.scheduling.support import kernel_cache


def test_a_temporary_folder_that_others_can_write_is_not_trusted(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    folder = kernel_cache._private_folder()
    assert folder == tmp_path / f"minsum-kernels-{os.getuid()}"
    folder.chmod(0o777)
    with pytest.raises(PermissionError):
        kernel_cache._private_folder()
