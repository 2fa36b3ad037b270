"""Writes a small compensated CTF dataset, its FIF copy and MNE's lead field. Run it here, after golden.py."""
import json
import shutil
import struct
import tempfile
from pathlib import Path

import mne
import numpy as np

mne.set_log_level("ERROR")
random = np.random.default_rng(0)
KINDS = [5, 5, 5, 5, 0, 1, 1]  # gradiometers, a magnetometer, an axial and a planar reference
NAMES = ["MLC11", "MLC12", "MRC11", "MRC12", "BG1", "G11", "G12"]
GAINS = [3e15, -3e15, 2e15, -4e15, -1e14, 7e15, -6e15]
header = bytearray(1846)
header[:7] = b"MEG42RS"
struct.pack_into(">ih2xddh", header, 1288, 4, len(NAMES), 100.0, 0.04, 1)
header += b"".join(name.encode().ljust(32, b"\0") for name in NAMES)
for name, kind, gain in zip(NAMES, KINDS, GAINS):
    normal = random.normal(size=3) + [0, 0, 2]
    normal /= np.linalg.norm(normal)
    inner = np.array([0, 0, -23]) + (12 if kind == 5 else 19) * normal
    across = np.cross(normal, [1, 0, 0])
    outer = inner + 7.86 * (across / np.linalg.norm(across) if name == "G12" else normal)
    sensor = struct.pack(">h6x4dhh4x", kind, gain, 1, 1, 0, 2, 3 * (kind == 5))
    header += (sensor + struct.pack(">3d8x3d24x3d", *inner, *normal, *outer)).ljust(1328, b"\0")
header += struct.pack(">h", 4)
references = b"".join(name.encode().ljust(31, b"\0") for name in NAMES[4:])
for name, gain in zip(NAMES[:4], GAINS):
    weights = random.normal(size=3) * gain / GAINS[4:]
    header += struct.pack(">32s4s4xh1550s3d376x", name.encode(), b"G3BR", 3, references, *weights)

folder = Path("compensated.ds")
folder.mkdir(exist_ok=True)
(folder / "compensated.res4").write_bytes(header)
(folder / "compensated.meg4").write_bytes(b"MEG42CP\0" + random.integers(-999, 999, 4 * len(NAMES)).astype(">i4").tobytes())
coils = np.array([[7.0, 6.5, -27.5], [-5.5, 4.5, -26.5], [4.5, -6.0, -27.0]])
origin = coils[1:].mean(axis=0)
front = (coils[0] - origin) / np.linalg.norm(coils[0] - origin)
up = np.cross(front, coils[1] - coils[2])
up /= np.linalg.norm(up)
frames = {"dewar": coils, "head": (coils - origin) @ np.array([front, np.cross(up, front), up]).T}
(folder / "compensated.hc").write_text("".join(
    f"measured {name} coil position relative to {frame} (cm):\n\tx = {x:.6f}\n\ty = {y:.6f}\n\tz = {z:.6f}\n"
    for frame, points in frames.items() for name, (x, y, z) in zip(["nasion", "left ear", "right ear"], points)))

raw = mne.io.read_raw_ctf(folder)
raw.save("compensated_raw.fif", overwrite=True)
subjects = Path(tempfile.mkdtemp())
(subjects / "s" / "surf").mkdir(parents=True)
for side in ("lh", "rh"):
    shutil.copy(f"{side}.white", subjects / "s" / "surf")
space = mne.setup_source_space("s", "all", subjects_dir=subjects, add_dist=False)
forward = mne.make_forward_solution(raw.info, "head-trans.fif", space, mne.make_sphere_model((0, 0, 0.04), None), eeg=False)
field = mne.convert_forward_solution(forward, force_fixed=True, use_cps=False)["sol"]["data"]
Path("compensated.json").write_text(json.dumps([[float(f"{value:.5g}") for value in row] for row in field]) + "\n")
