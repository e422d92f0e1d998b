//! Ten more problems of Hock and Schittkowski. No rule and no constant was chosen with an eye on them.

use super::problems::{FREE, POSITIVE, Problem, square, with_equalities};

pub(crate) fn all() -> Vec<Problem> {
    let mut bounds_118 = [(0., 90.), (0., 120.), (0., 60.)].repeat(5);
    bounds_118[..3].copy_from_slice(&[(8., 21.), (43., 57.), (3., 16.)]);
    let (start_118, ten) = ([&[20., 55., 15.][..], &[20., 60., 20.].repeat(4)].concat(), 10f64);
    vec![
        Problem::new("HS 18", hs_18, &[(2., 50.), (0., 50.)], &[2., 2.], 5.0, &[250f64.sqrt(), 2.5f64.sqrt()]),
        Problem::new("HS 23", hs_23, &[(-50., 50.); 2], &[3., 1.], 2.0, &[1., 1.]),
        Problem::new(
            "HS 34",
            |x| vec![-x[0], x[0].exp() - x[1], x[1].exp() - x[2]],
            &[(0., 100.), (0., 100.), (0., 10.)],
            &[0., 1.05, 2.9],
            -ten.ln().ln(),
            &[ten.ln().ln(), ten.ln(), ten],
        ),
        Problem::new("HS 43", hs_43, &[FREE; 4], &[0.; 4], -44.0, &[0., 1., 2., -1.]),
        Problem::new(
            "HS 65",
            hs_65,
            &[(-4.5, 4.5), (-4.5, 4.5), (-5., 5.)],
            &[-5., 5., 0.],
            0.9535288567,
            &[3.650461821, 3.65046168, 4.6204170507],
        ),
        Problem::new(
            "HS 71",
            hs_71,
            &[(1., 5.); 4],
            &[1., 5., 5., 1.],
            17.0140173,
            &[1., 4.742994, 3.8211503, 1.3794082],
        ),
        Problem::new(
            "HS 77",
            hs_77,
            &[FREE; 5],
            &[2.; 5],
            0.24150513,
            &[1.166172, 1.182111, 1.380257, 1.506036, 0.6109203],
        ),
        Problem::new(
            "HS 93",
            hs_93,
            &[POSITIVE; 6],
            &[5.54, 4.4, 12.02, 11.82, 0.702, 0.852],
            135.075961,
            &[5.332666, 4.656744, 10.43299, 12.0823, 0.7526074, 0.87865084],
        ),
        Problem::new(
            "HS 104",
            hs_104,
            &[(0.1, 10.); 8],
            &[6., 3., 0.4, 0.2, 6., 6., 1., 0.5],
            3.9511634396,
            &[6.465114, 2.232709, 0.6673975, 0.5957564, 5.932676, 5.527235, 1.013322, 0.4006682],
        ),
        Problem::new(
            "HS 118",
            hs_118,
            &bounds_118,
            &start_118,
            664.82045,
            &[8., 49., 3., 1., 56., 0., 1., 63., 6., 3., 70., 12., 5., 77., 18.],
        ),
    ]
}

fn squares(x: &[f64]) -> f64 {
    x.iter().copied().map(square).sum()
}

fn hs_18(x: &[f64]) -> Vec<f64> {
    vec![0.01 * square(x[0]) + square(x[1]), 25.0 - x[0] * x[1], 25.0 - squares(x)]
}

fn hs_23(x: &[f64]) -> Vec<f64> {
    let [a, b] = [square(x[0]), square(x[1])];
    vec![a + b, 1.0 - x[0] - x[1], 1.0 - a - b, 9.0 - 9.0 * a - b, x[1] - a, x[0] - b]
}

fn hs_43(x: &[f64]) -> Vec<f64> {
    let all = squares(x);
    vec![
        all + x[2] * (x[2] - 21.0) - 5.0 * (x[0] + x[1]) + 7.0 * x[3],
        all + x[0] - x[1] + x[2] - x[3] - 8.0,
        all + square(x[1]) + x[3] * (x[3] - 1.0) - x[0] - 10.0,
        squares(&x[..3]) + x[0] * (x[0] + 2.0) - x[1] - x[3] - 5.0,
    ]
}

fn hs_65(x: &[f64]) -> Vec<f64> {
    vec![squares(&[x[0] - x[1], (x[0] + x[1] - 10.0) / 3.0, x[2] - 5.0]), squares(x) - 48.0]
}

fn hs_71(x: &[f64]) -> Vec<f64> {
    let mut values = with_equalities(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], &[squares(x) - 40.0]);
    values.push(25.0 - x.iter().product::<f64>());
    values
}

fn hs_77(x: &[f64]) -> Vec<f64> {
    let root = std::f64::consts::SQRT_2;
    with_equalities(
        squares(&[x[0] - 1.0, x[0] - x[1], x[2] - 1.0, square(x[3] - 1.0), (x[4] - 1.0).powi(3)]),
        &[square(x[0]) * x[3] + (x[3] - x[4]).sin() - 2.0 * root, x[1] + square(square(x[2]) * x[3]) - 8.0 - root],
    )
}

/// A transformer's core and winding, and their losses.
fn hs_93(x: &[f64]) -> Vec<f64> {
    let (core, winding) = (x[0] * x[3] * (x[0] + x[1] + x[2]), x[1] * x[2] * (x[0] + 1.57 * x[1] + x[3]));
    let losses = [core * square(x[4]), winding * square(x[5])];
    vec![
        0.0204 * core + 0.0187 * winding + 0.0607 * losses[0] + 0.0437 * losses[1],
        2.07 - 0.001 * x.iter().product::<f64>(),
        0.00062 * losses[0] + 0.00058 * losses[1] - 1.0,
    ]
}

/// Two chemical reactors.
fn hs_104(x: &[f64]) -> Vec<f64> {
    let cost = 10.0 + (0..2).map(|k| 0.4 * (x[k] / x[6 + k]).powf(0.67) - x[k]).sum::<f64>();
    let feed = |k: usize| 0.0588 * x[4 + k] * x[6 + k] + 0.1 * x[..=k].iter().sum::<f64>() - 1.0;
    let growth = |k: usize| {
        (4.0 * x[2 + k] + 2.0 * x[2 + k].powf(-0.71)) / x[4 + k] + 0.0588 * x[6 + k] * x[2 + k].powf(-1.3) - 1.0
    };
    vec![cost, feed(0), feed(1), growth(0), growth(1), 0.1 - cost, cost - 4.2]
}

/// Three producers meet a demand in five periods, and can change their output only so fast.
fn hs_118(x: &[f64]) -> Vec<f64> {
    const PRICES: [(f64, f64); 3] = [(2.3, 1e-4), (1.7, 1e-4), (2.2, 1.5e-4)];
    let cost = x.iter().zip(PRICES.iter().cycle()).map(|(x, (linear, quadratic))| x * (linear + quadratic * x)).sum();
    let ramps = (3..15).flat_map(|k| [x[k - 3] - x[k] - 7.0, x[k] - x[k - 3] - [6.0, 7.0, 6.0][k % 3]]);
    let demands =
        x.chunks(3).zip([60., 50., 70., 85., 100.]).map(|(period, demand)| demand - period.iter().sum::<f64>());
    std::iter::once(cost).chain(ramps).chain(demands).collect()
}
