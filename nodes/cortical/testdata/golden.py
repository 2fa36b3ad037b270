"""Writes a small head, its recordings and MNE's results on them. Run it here, with MNE installed."""
import json
import tempfile
from pathlib import Path

import mne
import nibabel
import numpy as np
from mne.surface import _get_ico_surface

mne.set_log_level("ERROR")
random = np.random.default_rng(0)
subjects = Path(tempfile.mkdtemp())
(subjects / "s" / "surf").mkdir(parents=True)
(subjects / "s" / "bem").mkdir()
ball = _get_ico_surface(2)
unit, triangles = ball["rr"], ball["tris"]


def write_surface(name: str, folder: str, millimetres: np.ndarray) -> None:
    for path in (Path(name), subjects / "s" / folder / name):
        nibabel.freesurfer.write_geometry(path, millimetres, triangles, create_stamp="synthetic")


for side, sign in (("lh", -1), ("rh", 1)):
    write_surface(f"{side}.white", "surf", unit * [20, 45, 35] * (1 + 0.1 * np.sin(5 * unit[:, [1]])) + [24 * sign, 0, 5])
    colours = np.array([[25, 5, 25, 0], [200, 0, 0, 0], [0, 0, 200, 0]])
    regions = np.where(unit[:, 0] * sign < -0.8, 0, np.where(unit[:, 1] > 0.1, 1, 2))
    nibabel.freesurfer.write_annot(f"{side}.parts.annot", regions, colours, ["unknown", "front", "back"])
    nibabel.freesurfer.write_annot(f"{side}.coarse.annot", regions[:42], colours, ["unknown", "front", "back"])
write_surface("crossing.surf", "bem", unit * 78)
for name, radius in (("inner_skull", 78), ("outer_skull", 84), ("outer_skin", 92)):
    write_surface(f"{name}.surf", "bem", unit * radius * [0.92, 1.05, 0.97])

turn = mne.transforms.rotation(0.1, -0.05, 0.08)
turn[:3, 3] = [0.002, 0.004, 0.04]
trans = mne.transforms.Transform("mri", "head", turn)
mne.write_trans("head-trans.fif", trans, overwrite=True)

coils = [3012, 3024, 6001, 3012, 3022, 5001, 3012, 2] * 3
types = ["grad" if coil in (2, 3012) else "mag" for coil in coils] + ["eeg"] * 12
info = mne.create_info([f"{kind}{i}" for i, kind in enumerate(types)], 100.0, types)
info["dev_head_t"] = mne.transforms.Transform("meg", "head", mne.transforms.translation(0.003, -0.004, 0.042) @ mne.transforms.rotation(0.05, 0.1, 0))
for i, channel in enumerate(info["chs"]):
    normal = random.normal(size=3)
    normal[2] = abs(normal[2])
    normal /= np.linalg.norm(normal)
    if i < len(coils):
        across = np.cross(normal, [1, 0, 0]) / np.linalg.norm(np.cross(normal, [1, 0, 0]))
        channel["coil_type"], channel["loc"][:] = coils[i], np.r_[0.14 * normal, across, np.cross(normal, across), normal]
    else:
        channel["loc"][:] = np.r_[0.09 * normal + [0, 0, 0.04], np.zeros(9)]  # MNE does not move it onto the sphere
scale = np.array([{"grad": 1e-11, "mag": 4e-13, "eeg": 1e-5}[kind] for kind in types])[:, None]
raw = mne.io.RawArray(scale * (np.eye(36) + 0.2 * random.normal(size=(36, 36))) @ random.normal(size=(36, 200)), info)
raw.add_proj(mne.compute_proj_raw(raw, duration=None, n_grad=1, n_mag=1, n_eeg=0))
raw.set_eeg_reference(projection=True)
raw.save("noise_raw.fif", overwrite=True)
raw = mne.io.read_raw_fif("noise_raw.fif", preload=True)

space = mne.setup_source_space("s", "all", subjects_dir=subjects, add_dist=False)
three = mne.make_bem_model("s", None, subjects_dir=subjects)
mne.write_bem_surfaces("head-bem.fif", three, overwrite=True)
one = mne.make_bem_solution(mne.make_bem_model("s", None, [0.3], subjects_dir=subjects))
sphere = mne.make_forward_solution(raw.info, trans, space, mne.make_sphere_model((0, 0, 0.04), 0.09))
mne.write_forward_solution("eeg-fwd.fif", mne.pick_types_forward(sphere, meg=False, eeg=True), overwrite=True)


def gain(forward: mne.Forward) -> np.ndarray:
    return mne.convert_forward_solution(forward, force_fixed=True, use_cps=False)["sol"]["data"]


np.save("eeg_xyz.npy", (sphere["sol"]["data"][24:].reshape(12, -1, 3) @ turn[:3, :3]).reshape(12, -1).T.astype("f4"))
want = {
    "sphere": gain(sphere)[:, ::9],
    "bem": np.vstack([gain(mne.make_forward_solution(raw.info, trans, space, one, eeg=False)),
                      gain(mne.make_forward_solution(raw.info, trans, space, mne.make_bem_solution(three), meg=False))])[:, ::9],
}
noise = mne.compute_raw_covariance(raw, tstep=2.0)
noise.save("noise-cov.fif", overwrite=True)
noise = mne.cov.regularize(noise, raw.info, 0.1, 0.1, 0.1, proj=False, rank="full")
operator = mne.minimum_norm.make_inverse_operator(raw.info, sphere, noise, fixed=True, depth=0.8, use_cps=False)
for ours, theirs in (("minimum_norm", "MNE"), ("dspm", "dSPM"), ("sloreta", "sLORETA")):
    estimate = mne.minimum_norm.apply_inverse_raw(raw, operator, 1 / 9, theirs, stop=2)
    want[ours] = estimate.data
labels = [mne.read_labels_from_annot("s", annot_fname=f"{side}.parts.annot", subjects_dir=subjects, regexp=name)[0]
          for side in ("lh", "rh") for name in ("front", "back")]
want["regions"] = mne.extract_label_time_course(estimate, labels, operator["src"], mode="mean_flip")
operator = mne.minimum_norm.make_inverse_operator(raw.info, sphere, noise, loose=0.2, depth=0.8, use_cps=False)
want["loose"] = mne.minimum_norm.apply_inverse_raw(raw, operator, 1 / 9, "dSPM", stop=2).data
Path("golden.json").write_text(json.dumps({name: [[float(f"{value:.6g}") for value in row] for row in rows] for name, rows in want.items()}) + "\n")
