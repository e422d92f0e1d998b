//! The paper's rounds with explicit copies on OSQP, as lean as they can be: one factorisation a tick, every solve warm
//! from the last, OSQP's default accuracy and no allocation.

use flockstep::safety::negotiation::{Problem, Row, Settings};
use flockstep::world::Vec2;
use osqp::CscMatrix;

#[derive(Clone, Copy)]
struct Link {
    neighbour: usize,
    /// Where the neighbour keeps the same row.
    twin: usize,
    copy: Vec2,
    multiplier: Vec2,
}

struct Robot {
    solver: osqp::Problem,
    /// Over the input, the copies and the rows' shortfalls.
    linear: Vec<f64>,
    own_pull: Vec2,
    input: Vec2,
    links: Vec<Link>,
}

pub(crate) struct OnOsqp {
    settings: Settings,
    robots: Vec<Robot>,
}

impl OnOsqp {
    /// OSQP looks for convergence every `check_every` iterations.
    pub(crate) fn new(problem: &Problem, settings: Settings, check_every: u32) -> Self {
        let rows_of = |id: usize| {
            problem.rows.iter().enumerate().filter(move |(_, row)| row.terms.iter().any(|term| term.0 == id))
        };
        let pairs_of = |id: usize| rows_of(id).filter(|(_, row)| row.terms.len() == 2);
        let wish = |id: usize| Vec2::from_column_slice(&problem.agents[id].nominal);
        let robot = |id: usize| {
            let link = |(index, row): (usize, &Row)| {
                let neighbour = row.terms[0].0 + row.terms[1].0 - id;
                let twin = pairs_of(neighbour).take_while(|other| other.0 != index).count();
                Link { neighbour, twin, copy: wish(neighbour), multiplier: Vec2::zeros() }
            };
            let links: Vec<Link> = pairs_of(id).map(link).collect();
            let rows: Vec<&Row> = rows_of(id).map(|(_, row)| row).collect();
            let (solver, linear) = local_step(problem, id, &rows, settings.rho * (1.0 + settings.tau), check_every);
            let own_pull = 2.0 * wish(id).component_mul(&Vec2::from_column_slice(&problem.agents[id].weights));
            Robot { solver, linear, own_pull, input: wish(id), links }
        };
        Self { settings, robots: (0..problem.agents.len()).map(robot).collect() }
    }

    pub(crate) fn round(&mut self) {
        let Settings { rho, tau, gamma, .. } = self.settings;
        for id in 0..self.robots.len() {
            let mut pull = self.robots[id].own_pull;
            for nth in 0..self.robots[id].links.len() {
                let (own, link) = (self.robots[id].input, self.robots[id].links[nth]);
                let (input, twin) = (self.robots[link.neighbour].input, self.robots[link.neighbour].links[link.twin]);
                pull += twin.multiplier + rho * (twin.copy + tau * own);
                let on_copy = link.multiplier - rho * (input + tau * link.copy);
                self.robots[id].linear[2 + 2 * nth..][..2].copy_from_slice(on_copy.as_slice());
            }
            self.robots[id].linear[..2].copy_from_slice((-pull).as_slice());
        }
        for robot in self.robots.iter_mut().filter(|robot| !robot.links.is_empty()) {
            robot.solver.update_lin_cost(&robot.linear);
            if let Some(x) = robot.solver.solve().x() {
                robot.input = Vec2::new(x[0], x[1]);
                robot.links.iter_mut().zip(x[2..].chunks(2)).for_each(|(link, x)| link.copy = Vec2::new(x[0], x[1]));
            }
        }
        for id in 0..self.robots.len() {
            for nth in 0..self.robots[id].links.len() {
                let input = self.robots[self.robots[id].links[nth].neighbour].input;
                let link = &mut self.robots[id].links[nth];
                link.multiplier += gamma * rho * (link.copy - input);
            }
        }
    }

    /// The input of each robot that negotiates.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = (usize, Vec2)> {
        self.robots.iter().enumerate().filter(|(_, robot)| !robot.links.is_empty()).map(|(id, robot)| (id, robot.input))
    }
}

fn local_step(problem: &Problem, id: usize, rows: &[&Row], kappa: f64, check_every: u32) -> (osqp::Problem, Vec<f64>) {
    let (agent, pairs) = (&problem.agents[id], rows.iter().filter(|row| row.terms.len() == 2).count());
    let (first_shortfall, size) = (2 + 2 * pairs, 2 + 2 * pairs + rows.len());
    let unit = |column: usize, value: f64| (0..size).map(|k| if k == column { value } else { 0.0 }).collect::<Vec<_>>();
    let curvature = |k: usize| match k {
        0 | 1 => 2.0 * agent.weights[k] + kappa * pairs as f64,
        _ => kappa * f64::from(k < first_shortfall),
    };
    let hessian: Vec<_> = (0..size).map(|k| unit(k, curvature(k))).collect();
    let (mut matrix, mut lower, mut upper) =
        (vec![unit(0, 1.0), unit(1, 1.0)], agent.lower.clone(), agent.upper.clone());
    let (mut linear, mut copy) = (vec![0.0; size], 0);
    for (row, shortfall) in rows.iter().zip(first_shortfall..) {
        let mut entries = unit(shortfall, 1.0);
        copy += 2 * (row.terms.len() - 1);
        row.terms
            .iter()
            .for_each(|(member, normal)| entries[if *member == id { 0 } else { copy }..][..2].copy_from_slice(normal));
        matrix.extend([entries, unit(shortfall, 1.0)]);
        lower.extend([row.bound, 0.0]);
        upper.extend([f64::INFINITY; 2]);
        linear[shortfall] = problem.beta / row.terms.len() as f64;
    }
    let settings =
        osqp::Settings::default().verbose(false).check_termination(Some(check_every)).adaptive_rho_interval(Some(25));
    let solver =
        osqp::Problem::new(CscMatrix::from(&hessian), &linear, CscMatrix::from(&matrix), &lower, &upper, &settings);
    (solver.expect("the central solver has accepted this problem"), linear)
}
