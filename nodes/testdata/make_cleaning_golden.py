"""Writes cleaning_golden.json from SciPy and MNE. Run it with Debian's python3."""
import json
from pathlib import Path

import mne
import numpy as np
from scipy import signal

mne.set_log_level("error")
RATE, LENGTH = 200, 1500
NAMES = ["Fp1", "Fp2", "F3", "F4", "C3", "Cz", "C4", "P3", "P4", "Oz"]
# Whole numbers, so that Go repeats them exactly.
n, c = np.arange(LENGTH), np.arange(len(NAMES))[:, None]
x = ((n * n * (7 + c) + n * 13 + c * 29) % 101 - 50 + c * 3 + (n % 300 < 20) * 400 // (1 + c)).astype(float)
# Electrodes on a sphere whose centre is not the origin.
turn, up = c[:, 0] * 2.4, 0.1 + c[:, 0] * 0.14
positions = 0.09 * np.c_[np.cos(up) * np.cos(turn), np.cos(up) * np.sin(turn), np.sin(up)] + [0, 0.01, 0.04]


def raw() -> mne.io.RawArray:
    recording = mne.io.RawArray(x.copy(), mne.create_info(NAMES, RATE, "eeg"))
    return recording.set_montage(mne.channels.make_dig_montage(dict(zip(NAMES, positions)), coord_frame="head"))


def interpolated() -> np.ndarray:
    recording = raw()
    recording.info["bads"] = ["C3"]
    return recording.interpolate_bads(origin=(0, 0.01, 0.04)).get_data()


def projected() -> np.ndarray:
    events = np.array([[at, 0, 1] for at in (310, 610, 910)])
    evoked = mne.Epochs(raw(), events, tmin=-0.2, tmax=0.2 - 1 / RATE, baseline=None).average()
    return raw().add_proj(mne.compute_proj_evoked(evoked, n_eeg=2)).apply_proj().get_data()


def causal(sos: np.ndarray) -> np.ndarray:
    return signal.sosfilt(sos, x, zi=signal.sosfilt_zi(sos)[:, None, :] * x[None, :, :1])[0]


def resampled(up: int, down: int) -> np.ndarray:
    mean = x.mean(1, keepdims=True)
    return signal.resample_poly(x - mean, up, down, axis=1, padtype="edge") + mean


taps = mne.filter.create_filter(None, RATE, None, 30)
frequencies, density = signal.welch(x, RATE, nperseg=202)
want = {
    "filter.band": mne.filter.filter_data(x, RATE, 1, 40),
    "filter.high": mne.filter.filter_data(x, RATE, 10, None),
    "filter.causal": causal(signal.butter(4, [8, 30], "bandpass", fs=RATE, output="sos")),
    "filter.causal_fir": signal.lfilter(taps, 1, x - x[:, :1]) + x[:, :1],
    "notch.mains": signal.sosfiltfilt([np.r_[signal.iirnotch(f, f / 2, RATE)] for f in (30, 60, 90)], x),
    "resample.down": resampled(16, 25),
    "resample.up": resampled(5, 4),
    "reference.average": raw().set_eeg_reference().get_data(),
    "reference.named": raw().set_eeg_reference(["P3", "P4"]).get_data(),
    "interpolate.mended": interpolated(),
    "ssp.projected": projected(),
    "psd.welch": density,
    "band_power.bands": np.stack([density[:, (frequencies >= low) & (frequencies < high)].sum(1) * RATE / 202
                                  for low, high in [(8, 13), (14, 30)]], 1),
}
cases = {}
for name, values in want.items():
    at = np.linspace(0, values.size - 1, min(values.size, 61)).astype(int)
    cases[name] = dict(Size=values.size, At=at.tolist(), Want=[float(f"{v:.8g}") for v in values.ravel()[at]])
Path(__file__).with_name("cleaning_golden.json").write_text(json.dumps(dict(Positions=positions.tolist(), Cases=cases)) + "\n")
