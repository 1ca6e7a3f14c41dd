"""A model folder: `model.json` beside its networks. docs/formats.md describes it."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from espressivo.errors import EspressivoError
from espressivo.models import unsummed
from espressivo.models.network import Network
from espressivo.storage import write_whole

FORMAT = 1
MANIFEST = "model.json"
CHECKSUMS = "sha256"  # the manifest's entry, by file name
_NETWORK_ENDINGS = (".onnx", ".npz")


@dataclass(frozen=True, eq=False)
class ModelFolder:
    path: Path
    manifest: dict[str, Any]

    @classmethod
    def open(cls, path: Path) -> "ModelFolder":
        """A folder with a damaged file is refused."""
        try:
            manifest = json.loads((path / MANIFEST).read_bytes())
            version, _ = manifest["format"], manifest["kind"]
        except (OSError, ValueError, KeyError, TypeError):
            raise EspressivoError(f"{path} is not a model: it has no readable {MANIFEST}") from None
        if version != FORMAT:
            raise EspressivoError(
                f"{path} is a model of format {version!r}, and this Espressivo reads format "
                f"{FORMAT}. Upgrade Espressivo"
            )
        folder = cls(path, manifest)
        folder._check_manifest()
        folder._check_files()
        return folder

    @classmethod
    def write(cls, path: Path, kind: str, **entries: Any) -> "ModelFolder":
        """Write the manifest last: it takes a checksum of each network in the folder."""
        files = sorted(file for file in path.glob("[!.]*") if file.suffix in _NETWORK_ENDINGS)
        checksums = {file.name: _checksum(file) for file in files}
        manifest = {"format": FORMAT, "kind": kind, **entries, CHECKSUMS: checksums}
        write_whole(path / MANIFEST, (json.dumps(manifest, indent=2) + "\n").encode())
        return cls(path, manifest)

    def network(self, name: str) -> Network:
        file = self.path / f"{name}.onnx"
        data = _read(file)
        network = Network(file, data)
        if file.name not in self._checksums:
            unsummed.check_graph(network, data)
        return network

    @property
    def _checksums(self) -> dict[str, str]:
        return self.manifest.get(CHECKSUMS, {})

    def _check_manifest(self) -> None:
        file = self.path / MANIFEST
        if not isinstance(self._checksums, dict):
            raise EspressivoError(f"{file} is damaged: its {CHECKSUMS} is no object")
        try:
            json.dumps(self.manifest.get("calibration"), allow_nan=False)
        except ValueError:
            raise EspressivoError(f"{file} is damaged: its calibration is not finite") from None

    def _check_files(self) -> None:
        for file in sorted(self.path.glob("[!.]*")):
            if file.name in self._checksums:
                if _checksum(file) != self._checksums[file.name]:
                    raise EspressivoError(
                        f"{file} is damaged, or belongs to another model: "
                        f"its checksum is not the one in {MANIFEST}"
                    )
            elif file.suffix == ".npz" and self.manifest["kind"] == "basis":
                unsummed.check_arrays(file)


def _checksum(file: Path) -> str:
    return hashlib.sha256(_read(file)).hexdigest()


def _read(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise EspressivoError(f"cannot load {file}: {error.strerror or error}") from None
