"""Expected values for src/signal. Run: python tests/oracles/signals.py"""

import neurokit2 as nk
import numpy as np
import pywt
from cases import draw, write
from scipy import interpolate, signal


def zero_phase(values, order, edges, kind, rate):
    return signal.sosfiltfilt(signal.butter(order, edges, kind, fs=rate, output="sos"), values)


def denoise(values, levels):
    if levels == 0:
        return values
    rest, detail = pywt.dwt(values, "db4", mode="symmetric")
    threshold = np.median(np.abs(detail)) / 0.6745 * np.sqrt(2 * np.log(len(values)))
    kept = pywt.threshold(detail, threshold, "hard")
    return pywt.idwt(denoise(rest, levels - 1), kept, "db4", mode="symmetric")[: len(values)]


def ecg_cleaning(rng):
    for rate, top, mains in [(360, 150, 60), (250, 112.5, 50)]:
        t = np.arange(301) / rate
        spike = np.exp(-(((t - 0.4) / 0.008) ** 2))
        values = draw(spike + 0.05 * np.sin(2 * np.pi * mains * t) + rng.normal(0, 0.02, len(t)))
        denoised = denoise(zero_phase(values, 3, [5, top], "bandpass", rate), 2)
        notch = signal.tf2sos(*signal.iirnotch(mains, 30, rate))
        low_pass = signal.butter(2, 30, fs=rate, output="sos")
        cleaned = signal.sosfiltfilt(np.vstack([notch, low_pass]), denoised)
        yield {"rate": rate, "mains": mains, "signal": values, "cleaned": cleaned}


def pulse_trains(rng):
    rate = 64
    durations = draw(rng.uniform(0.6, 1.0, 8))
    shares = (np.arange(30) + 1.5) / 32
    theta = 2 * np.pi * shares - np.pi
    for ratio in [2, 4]:
        pulse = np.exp(-((theta + 1.5161) ** 2) / (2 * 0.6303**2))
        pulse += np.exp(-((theta - 0.8186) ** 2) / (2 * 1.0225**2)) / ratio
        times = (np.cumsum(durations) - durations)[:, None] + np.outer(durations, shares)
        spline = interpolate.CubicSpline(times.ravel(), np.tile(pulse, len(durations)))
        ppg = zero_phase(spline(np.arange(int(durations.sum() * rate)) / rate), 2, 15, "low", rate)
        filtered = zero_phase(ppg, 2, [0.5, 8], "bandpass", rate)
        peaks = nk.ppg_findpeaks(filtered, sampling_rate=rate, method="elgendi")["PPG_Peaks"]
        bend, reach = np.gradient(np.gradient(filtered)), int(0.3 * rate)
        a_points = [peak - reach + bend[peak - reach : peak].argmax() for peak in peaks]
        case = {"rate": rate, "ratio": ratio, "durations": durations}
        yield case | {"signal": ppg.round(10), "peaks": peaks, "a_points": a_points}


if __name__ == "__main__":
    write("ecg_cleaning", ["scipy", "PyWavelets"], ecg_cleaning(np.random.default_rng(1)))
    write("pulse_trains", ["scipy", "neurokit2"], pulse_trains(np.random.default_rng(2)))
