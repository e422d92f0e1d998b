//! The paper's test problems: number 2.3 of Floudas and Pardalos, and nine of Hock and Schittkowski.

use super::plants;

pub(crate) const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
pub(crate) const POSITIVE: (f64, f64) = (0.0, f64::INFINITY);

/// Minimise the first of `evaluate`'s values, with the others at most 0. An equality is two of those.
pub(crate) struct Problem {
    pub name: &'static str,
    pub evaluate: fn(&[f64]) -> Vec<f64>,
    pub bounds: Vec<(f64, f64)>,
    pub start: Vec<f64>,
    /// The published optimum, and where it is.
    pub optimum: f64,
    pub minimiser: Vec<f64>,
}

impl Problem {
    pub(crate) fn new(
        name: &'static str,
        evaluate: fn(&[f64]) -> Vec<f64>,
        bounds: &[(f64, f64)],
        start: &[f64],
        optimum: f64,
        minimiser: &[f64],
    ) -> Self {
        Self { name, evaluate, bounds: bounds.into(), start: start.into(), optimum, minimiser: minimiser.into() }
    }

    /// Each variable's range. An unbounded one counts as 10.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = f64> {
        self.bounds.iter().map(|(low, high)| if (high - low).is_finite() { high - low } else { 10.0 })
    }

    /// Percent.
    pub(crate) fn error(&self, objective: f64) -> f64 {
        100.0 * (objective / self.optimum - 1.0).abs()
    }
}

pub(crate) fn all() -> Vec<Problem> {
    let (unit, voltage) = ((0.0, 1.0), (0.90909, 1.0909));
    let angle = |share: f64| share.sqrt().asin();
    let mut start_117 = [0.001; 15];
    start_117[6] = 60.0;
    vec![
        // This one has no published start, so it starts in the middle of the unit cube.
        Problem::new(
            "FP 2.3",
            fp_2_3,
            &[&[unit; 9][..], &[POSITIVE; 3], &[unit]].concat(),
            &[0.5; 13],
            -15.0,
            &[1., 1., 1., 1., 1., 1., 1., 1., 1., 3., 3., 3., 1.],
        ),
        Problem::new(
            "HS 106",
            hs_106,
            &[&[(1e2, 1e4), (1e3, 1e4), (1e3, 1e4)][..], &[(10.0, 1e3); 5]].concat(),
            &[5e3, 5e3, 5e3, 200., 350., 150., 225., 425.],
            7049.2480205,
            &[579.30668, 1359.97067, 5109.97067, 182.0177, 295.60117, 217.9823, 286.41653, 395.60117],
        ),
        Problem::new(
            "HS 100",
            hs_100,
            &[FREE; 7],
            &[1., 2., 0., 4., 0., 1., 1.],
            680.6300573,
            &[2.330499, 1.951372, -0.4775414, 4.365726, -0.624487, 1.038131, 1.594227],
        ),
        Problem::new(
            "HS 80",
            hs_80,
            &[2.3, 2.3, 3.2, 3.2, 3.2].map(|limit| (-limit, limit)),
            &[-2., 2., 2., -1., -1.],
            0.0539498,
            &[-1.717143, 1.595709, 1.827247, -0.7636413, -0.763645],
        ),
        Problem::new(
            "HS 113",
            hs_113,
            &[FREE; 10],
            &[2., 3., 5., 5., 1., 2., 7., 3., 6., 10.],
            24.3062091,
            &[2.171996, 2.363683, 8.773926, 5.095984, 0.9906548, 1.430574, 1.321644, 9.828726, 8.280092, 8.375927],
        ),
        Problem::new(
            "HS 117",
            hs_117,
            &[POSITIVE; 15],
            &start_117,
            32.34867897,
            &[
                0., 0., 5.174136, 0., 3.061093, 11.83968, 0., 0., 0.1039071, 0., 0.2999929, 0.3334709, 0.399991,
                0.4283145, 0.2239607,
            ],
        ),
        Problem::new(
            "HS 56",
            hs_56,
            &[POSITIVE; 7],
            &[[1.0; 3].as_slice(), &[angle(1. / 4.2); 3], &[angle(5. / 7.2)]].concat(),
            -3.456,
            &[2.4, 1.2, 1.2, angle(4. / 7.), angle(2. / 7.), angle(2. / 7.), angle(1.)],
        ),
        Problem::new(
            "HS 107",
            plants::hs_107,
            &[POSITIVE, POSITIVE, FREE, FREE, voltage, voltage, voltage, FREE, FREE],
            &[0.8, 0.8, 0.2, 0.2, 1.0454, 1.0454, 1.0454, 0., 0.],
            5055.011803,
            &[0.6670095, 1.022388, 0.2282879, 0.1848217, 1.0909, 1.0909, 1.069036, 0.1066126, -0.3387867],
        ),
        Problem::new(
            "HS 85",
            plants::hs_85,
            &[(704.4148, 906.3855), (68.6, 288.88), (0., 134.75), (193., 287.0966), (25., 84.1988)],
            &[900., 80., 115., 267., 27.],
            -1.90515526,
            &[705.174537, 68.6, 102.9, 282.324932, 37.5841164],
        ),
        Problem::new(
            "HS 67",
            plants::hs_67,
            &[2e3, 1.6e4, 120.].map(|limit| (1e-5, limit)),
            &[1745., 12000., 110.],
            -1162.02698,
            &[1728.37, 16000., 98.1321],
        ),
    ]
}

/// The objective, then each equality as two inequalities.
pub(crate) fn with_equalities(objective: f64, equalities: &[f64]) -> Vec<f64> {
    std::iter::once(objective).chain(equalities.iter().flat_map(|&value| [value, -value])).collect()
}

pub(crate) fn square(x: f64) -> f64 {
    x * x
}

fn fp_2_3(x: &[f64]) -> Vec<f64> {
    let mut values = vec![x[..4].iter().map(|x| 5.0 * x * (1.0 - x)).sum::<f64>() - x[4..].iter().sum::<f64>()];
    for k in 0..3 {
        let (next, y) = ((k + 1) % 3, &x[9..]);
        values.extend([
            2.0 * (x[k] + x[next]) + y[k] + y[next] - 10.0,
            y[k] - 8.0 * x[k],
            y[k] - 2.0 * x[3 + 2 * k] - x[4 + 2 * k],
        ]);
    }
    values
}

fn hs_106(x: &[f64]) -> Vec<f64> {
    vec![
        x[0] + x[1] + x[2],
        0.0025 * (x[3] + x[5]) - 1.0,
        0.0025 * (x[4] + x[6] - x[3]) - 1.0,
        0.01 * (x[7] - x[4]) - 1.0,
        x[0] * (100.0 - x[5]) + 833.33252 * x[3] - 83333.333,
        x[1] * (x[3] - x[6]) + 1250.0 * (x[4] - x[3]),
        x[2] * (x[4] - x[7]) + 2500.0 * (500.0 - x[4]),
    ]
}

fn hs_100(x: &[f64]) -> Vec<f64> {
    let first = square(x[0] - 10.0) + 5.0 * square(x[1] - 12.0) + x[2].powi(4) + 3.0 * square(x[3] - 11.0);
    vec![
        first + 10.0 * x[4].powi(6) + x[5] * (7.0 * x[5] - 4.0 * x[6] - 10.0) + x[6].powi(4) - 8.0 * x[6],
        2.0 * square(x[0]) + 3.0 * x[1].powi(4) + x[2] + 4.0 * square(x[3]) + 5.0 * x[4] - 127.0,
        7.0 * x[0] + 3.0 * x[1] + 10.0 * square(x[2]) + x[3] - x[4] - 282.0,
        23.0 * x[0] + square(x[1]) + 6.0 * square(x[5]) - 8.0 * x[6] - 196.0,
        x[0] * (4.0 * x[0] - 3.0 * x[1]) + square(x[1]) + 2.0 * square(x[2]) + 5.0 * x[5] - 11.0 * x[6],
    ]
}

fn hs_80(x: &[f64]) -> Vec<f64> {
    let sphere = x.iter().map(|x| x * x).sum::<f64>() - 10.0;
    with_equalities(
        x.iter().product::<f64>().exp(),
        &[sphere, x[1] * x[2] - 5.0 * x[3] * x[4], x[0].powi(3) + x[1].powi(3) + 1.0],
    )
}

fn hs_113(x: &[f64]) -> Vec<f64> {
    let wells = [(1., 10.), (4., 5.), (1., 3.), (2., 1.), (5., 0.), (7., 11.), (2., 10.), (1., 7.)];
    let rest: f64 = wells.iter().zip(&x[2..]).map(|((weight, centre), x)| weight * square(x - centre)).sum();
    vec![
        x[0] * (x[0] + x[1] - 14.0) + x[1] * (x[1] - 16.0) + rest + 45.0,
        4.0 * x[0] + 5.0 * x[1] - 3.0 * x[6] + 9.0 * x[7] - 105.0,
        10.0 * x[0] - 8.0 * x[1] - 17.0 * x[6] + 2.0 * x[7],
        2.0 * x[1] - 8.0 * x[0] + 5.0 * x[8] - 2.0 * x[9] - 12.0,
        3.0 * square(x[0] - 2.0) + 4.0 * square(x[1] - 3.0) + 2.0 * square(x[2]) - 7.0 * x[3] - 120.0,
        5.0 * square(x[0]) + 8.0 * x[1] + square(x[2] - 6.0) - 2.0 * x[3] - 40.0,
        0.5 * square(x[0] - 8.0) + 2.0 * square(x[1] - 4.0) + 3.0 * square(x[4]) - x[5] - 30.0,
        x[0] * (x[0] - 2.0 * x[1]) + 2.0 * square(x[1] - 2.0) + 14.0 * x[4] - 6.0 * x[5],
        6.0 * x[1] - 3.0 * x[0] + 12.0 * square(x[8] - 8.0) - 7.0 * x[9],
    ]
}

fn hs_117(x: &[f64]) -> Vec<f64> {
    const A: [[f64; 10]; 5] = [
        [-16., 0., -3.5, 0., 0., 2., -1., -1., 1., 1.],
        [2., -2., 0., -2., -9., 0., -1., -2., 2., 1.],
        [0., 0., 2., 0., -2., -4., -1., -3., 3., 1.],
        [1., 4., 0., -4., 1., 0., -1., -2., 4., 1.],
        [0., 2., 0., -1., -2.8, 0., -1., -1., 5., 1.],
    ];
    const B: [f64; 10] = [-40., -2., -0.25, -4., -4., -1., -40., -60., 5., 1.];
    const C: [[f64; 5]; 5] = [
        [30., -20., -10., 32., -10.],
        [-20., 39., -6., -31., 32.],
        [-10., -6., 10., -6., -10.],
        [32., -31., -6., 39., -20.],
        [-10., 32., -10., -20., 30.],
    ];
    const D: [f64; 5] = [4., 8., 10., 6., 2.];
    const E: [f64; 5] = [-15., -27., -36., -18., -12.];
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (x, y) = x.split_at(10);
    let objective = (0..5).map(|j| y[j] * dot(&C[j], y) + 2.0 * D[j] * y[j].powi(3)).sum::<f64>() - dot(&B, x);
    let rows = (0..5).map(|j| dot(&A[j], x) - 2.0 * dot(&C[j], y) - 3.0 * D[j] * square(y[j]) - E[j]);
    std::iter::once(objective).chain(rows).collect()
}

fn hs_56(x: &[f64]) -> Vec<f64> {
    let side = |k: usize| x[k] - 4.2 * square(x[k + 3].sin());
    let girth = x[0] + 2.0 * (x[1] + x[2]) - 7.2 * square(x[6].sin());
    with_equalities(-x[0] * x[1] * x[2], &[side(0), side(1), side(2), girth])
}
