//! The three test problems that model plants: a power grid, a chemical works and an alkylation unit.

use super::problems::with_equalities;

/// Two generators and three buses, which must balance real and reactive power.
pub(crate) fn hs_107(x: &[f64]) -> Vec<f64> {
    let (sin, cos) = 0.25f64.sin_cos();
    let (c, d) = (48.4 / 50.176 * sin, 48.4 / 50.176 * cos);
    let (voltage, phase) = (&x[4..7], [0.0, x[7], x[8]]);
    let mut real = [0.4 - x[0], 0.4 - x[1], 0.8];
    let mut reactive = [0.2 - x[2], 0.2 - x[3], -0.337];
    for (a, b) in [(0, 1), (0, 2), (1, 2)] {
        let (sin, cos) = (phase[a] - phase[b]).sin_cos();
        for (bus, other, sin) in [(a, b, sin), (b, a, -sin)] {
            real[bus] += voltage[bus] * (c * voltage[bus] + voltage[other] * (d * sin - c * cos));
            reactive[bus] += voltage[bus] * (d * voltage[bus] - voltage[other] * (c * sin + d * cos));
        }
    }
    let cost = 3000.0 * x[0] + 1000.0 * x[0].powi(3) + 2000.0 * x[1] + 666.667 * x[1].powi(3);
    with_equalities(cost, &[real, reactive].concat())
}

pub(crate) fn hs_85(x: &[f64]) -> Vec<f64> {
    const RANGES: [(f64, f64); 17] = [
        (213.1, 405.23),
        (17.505, 1053.6667),
        (11.275, 35.03),
        (214.228, 665.585),
        (7.458, 584.463),
        (0.961, 265.916),
        (1.612, 7.046),
        (0.146, 0.222),
        (107.99, 273.366),
        (922.693, 1286.105),
        (926.832, 1444.046),
        (18.766, 537.141),
        (1072.163, 3247.039),
        (8961.448, 26844.086),
        (0.063, 0.386),
        (71084.33, 140000.0),
        (2802713.0, 12146108.0),
    ];
    let feed = x[0];
    let mut y = [0.0; 18];
    y[1] = x[1] + x[2] + 41.6;
    y[2] = 12.5 / (0.024 * x[3] - 4.62) + 12.0;
    y[3] = feed * (0.0003535 * feed + 0.5311 + 0.08705 * y[2]) / (feed * (0.052 + 0.002377 * y[2]) + 78.0);
    y[4] = 19.0 * y[3];
    let loss = 0.04782 * (feed - y[3]) + 0.1956 * (feed - y[3]).powi(2) / x[1] + 0.6376 * y[4] + 1.594 * y[3];
    y[5] = (feed - y[3] - y[4]) * (0.95 - loss / (100.0 * x[1]));
    y[6] = feed - y[5] - y[4] - y[3];
    y[7] = 0.995 * (y[5] + y[4]) / y[1];
    y[8] = 0.995 * (y[5] + y[4]) / 3798.0;
    y[9] = 96.82 / (y[7] - 0.0663 * y[7] / y[8] - 0.3153) + 0.321 * y[1];
    y[10] = 1.29 * y[5] + 1.258 * y[4] + 2.29 * y[3] + 1.71 * y[6];
    y[11] = 1.71 * feed - 0.452 * y[4] + 0.58 * y[3];
    let flow = 0.995 * y[10] + 1998.0;
    y[12] = feed * (12.3 / 752.3 + 1.75 * 0.995 * y[2] / flow);
    y[13] = flow - 1.75 * y[2];
    y[14] = 3623.0 + 64.4 * x[1] + 58.4 * x[2] + 146312.0 / (y[9] + x[4]);
    y[15] = y[13] / (0.995 * y[10] + 60.8 * x[1] + 48.0 * x[3] - 0.1121 * y[14] - 5095.0);
    y[16] = 148000.0 - 331000.0 * y[15] + y[13] * (40.0 - 61.0 * y[15]);
    y[17] = 14130000.0 - 1328.0 * y[10] - 531.0 * y[11] + (2324.0 * y[10] - 28740000.0 * y[2]) / flow;
    let running = 1.17e-4 * y[14] + 2.358e-5 * y[13] + 1.502e-6 * y[16] + 0.0321 * y[12] + 0.004324 * y[5];
    let reflux = 1e-4 * (y[13] / y[15] - y[13] / 0.52) / (1.104 - 0.72 * y[15]);
    let mut values = vec![
        running + reflux + 37.48 * y[2] / flow + 0.1365 - 5.843e-7 * y[17],
        x[2] - 1.5 * x[1],
        0.28 / 0.72 * y[5] - y[4],
        3496.0 * y[2] / flow - 21.0,
        110.6 + y[1] - 62212.0 / (y[9] + x[4]),
    ];
    values.extend(within(&y[1..], &RANGES));
    values
}

/// The book finds two flows by iteration, to 0.001. Here they are the exact fixed points.
pub(crate) fn hs_67(x: &[f64]) -> Vec<f64> {
    const RANGES: [(f64, f64); 7] = [(0., 5e3), (0., 2e3), (85., 93.), (90., 95.), (3., 12.), (0.01, 4.), (145., 162.)];
    let root = |a: f64, b: f64, c: f64| (-b + (b * b - 4.0 * a * c).sqrt()) / (2.0 * a);
    let ratio = root(0.0122 * 0.6667, 1.0 - 0.0122 * 13.167, 1.0 - 0.0122 * 112.0 - x[1] / x[0]);
    let alkylate = 0.01 * x[0] * (112.0 + ratio * (13.167 - 0.6667 * ratio));
    let make_up = 1.22 * alkylate - x[0];
    let octane = |strength: f64| 86.35 + ratio * (1.098 - 0.038 * ratio) + 0.325 * (strength - 89.0);
    let dilution = |strength: f64| 35.82 - 0.222 * (3.0 * octane(strength) - 133.0);
    let strength =
        root(alkylate * (dilution(1.0) - dilution(0.0)), alkylate * dilution(0.0) + 1e3 * x[2], -98e3 * x[2]);
    let profit = 0.063 * alkylate * octane(strength) - 5.04 * x[0] - 3.36 * make_up - 0.035 * x[1] - 10.0 * x[2];
    let y = [alkylate, make_up, strength, octane(strength), ratio, dilution(strength), 3.0 * octane(strength) - 133.0];
    std::iter::once(-profit).chain(within(&y, &RANGES)).collect()
}

fn within(values: &[f64], ranges: &[(f64, f64)]) -> impl Iterator<Item = f64> {
    values.iter().zip(ranges).flat_map(|(value, (low, high))| [low - value, value - high])
}
