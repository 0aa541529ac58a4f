//! The discrete wavelet transform with Daubechies' eight-tap wavelet, PyWavelets' `db4`.

use super::stats::dot;

const TAPS: usize = 8;

/// The scaling filter (Daubechies, Ten Lectures on Wavelets, table 6.1, N = 4).
const LOW_PASS: [f64; TAPS] = [
    0.230_377_813_308_896_5,
    0.714_846_570_552_915_7,
    0.630_880_767_929_858_9,
    -0.027_983_769_416_859_854,
    -0.187_034_811_719_093_09,
    0.030_841_381_835_560_764,
    0.032_883_011_666_885_2,
    -0.010_597_401_785_069_032,
];

const HIGH_PASS: [f64; TAPS] = {
    let mut filter = [0.0; TAPS];
    let mut k = 0;
    while k < TAPS {
        filter[k] = if k % 2 == 0 { LOW_PASS[TAPS - 1 - k] } else { -LOW_PASS[TAPS - 1 - k] };
        k += 1;
    }
    filter
};

/// One level of analysis with mirrored ends (PyWavelets' `symmetric`). Replaces `signal`,
/// which is not empty, with its approximation, and `detail` with the rest.
pub(crate) fn split(signal: &mut Vec<f64>, detail: &mut Vec<f64>, padded: &mut Vec<f64>) {
    let n = signal.len() as isize;
    let mirrored = |index: isize| {
        let folded = index.rem_euclid(2 * n);
        signal[folded.min(2 * n - 1 - folded) as usize]
    };
    padded.clear();
    padded.extend((2 - TAPS as isize..0).map(mirrored));
    padded.extend_from_slice(signal);
    padded.extend((n..n + TAPS as isize - 1).map(mirrored));
    let count = (signal.len() + TAPS - 1) / 2;
    for (out, filter) in [(signal, &LOW_PASS), (detail, &HIGH_PASS)] {
        out.clear();
        out.extend((0..count).map(|k| dot(&padded[2 * k..2 * k + TAPS], filter)));
    }
}

/// The inverse of [`split`]. `length` is that of the signal that was split.
pub(crate) fn join(approximation: &[f64], detail: &[f64], length: usize) -> Vec<f64> {
    let mut signal = vec![0.0; 2 * detail.len() + TAPS];
    for (k, (low, high)) in approximation.iter().zip(detail).enumerate() {
        for (tap, out) in signal[2 * k..2 * k + TAPS].iter_mut().enumerate() {
            *out += low * LOW_PASS[tap] + high * HIGH_PASS[tap];
        }
    }
    signal.drain(..TAPS - 2);
    signal.truncate(length);
    signal
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Expected, assert_close};

    #[test]
    fn agrees_with_pywavelets_and_inverts() {
        for case in Expected::load("wavelet") {
            let (mut signal, mut detail) = (case.list("signal"), Vec::new());
            for level in 1..=3 {
                let before = signal.clone();
                split(&mut signal, &mut detail, &mut Vec::new());
                assert_close(&detail, &case.list(&format!("detail_{level}")), 1e-10);
                assert_close(&join(&signal, &detail, before.len()), &before, 1e-10);
            }
            assert_close(&signal, &case.list("approximation"), 1e-10);
        }
    }
}
