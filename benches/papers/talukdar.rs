//! Talukdar, Sachdev and Camponogara, Table 2. `examples/specialists` has the rules and the problems.

use crate::plot::{GREY, Panel, Stroke, picture};
use crate::specialists::{Results, SEEDS, on_untuned_problems};
use crate::{Outcome, page};

pub(crate) fn run() -> Outcome {
    let results = Results::of(SEEDS, "");
    page::replace("talukdar 2", &results.table_2())?;
    page::replace("talukdar by problem", &results.by_problem())?;
    page::replace("talukdar untuned", &on_untuned_problems(SEEDS))?;

    let mut panel = Panel::new("Table 2", "row of the table", "mean error, %").logarithmic_from(0.01);
    let rows = || (1..).map(f64::from).zip(&results.rows);
    for (scaling, name) in ["as printed", "variables scaled", "constraints too"].into_iter().enumerate() {
        panel.line(name, scaling, Stroke::Dots, rows().map(|(number, row)| (number, row.runs[scaling].mean_error())));
    }
    panel.line("the paper", GREY, Stroke::Dots, rows().map(|(number, row)| (number, row.published_error)));
    picture("talukdar", &[panel])
}
