//! One robot's side of the negotiation.

use super::link::{Detail, Link, Offer};
use super::planar::{Cost, Hinge, Hinges};
use super::{Exchange, LastStep, Settings, copies, prices};
use crate::world::Vec2;

/// The most ticks by which offers may come late and still be used.
pub(crate) const LONGEST_LAG: usize = 3;

/// The share of a round's movement that [`Negotiator::step_ahead`] carries on. Of 0, ½ and 1, this costs least on
/// crowds that cross a circle.
const EXTRAPOLATION: f64 = 0.5;

/// How a tick's negotiation ended, for one robot.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome<Input = Vec2> {
    /// Inside the box, and the nominal input itself if no row objects to that.
    pub input: Input,
    /// The rounds that this robot ran.
    pub rounds: u32,
    /// The largest disagreement left with a neighbour.
    pub consensus_error: f64,
    /// The summed shortfall on its own rows and its parts of the shared ones.
    pub violation: f64,
    /// Its share of Theorem 1's bound: the fleet's cost is above the optimum by at most the sum of these.
    pub gap_bound: f64,
    /// Whether a neighbour's offer went into the input.
    pub used_offer: bool,
}

/// One robot's side of the negotiation, with no I/O, and no allocation in the rounds.
///
/// Each tick: [`begin`](Self::begin) and the rows; while it [`wants_round`](Self::wants_round) and there is time,
/// [`step`](Self::step), send the [`offers`](Self::offers) and [`hear`](Self::hear) those that arrive; then
/// [`finish`](Self::finish).
#[derive(Clone, Debug)]
pub struct Negotiator {
    settings: Settings,
    cost: Cost,
    input: Vec2,
    /// [`Offer::expected`] of the last offer in this tick, and in each of those before.
    expected: [Vec2; LONGEST_LAG + 1],
    /// Sorted by neighbour and row.
    links: Vec<Link>,
    last_links: Vec<Link>,
    /// The first are the links'.
    hinges: Hinges,
    /// Those of the last step, which leaves the rounds' own as they are.
    spare: Hinges,
    rounds: u32,
    sequence: u32,
    movement: f64,
    settled: bool,
    /// By how much the rounds aim past the bound of each shared row. The last step keeps to the bound itself.
    pub(crate) margin: f64,
}

impl Negotiator {
    /// A robot with no neighbours yet.
    pub fn new(settings: Settings) -> Self {
        let zero = Vec2::zeros();
        Self {
            settings: settings.safely_relaxed(),
            cost: Cost::new(zero, Vec2::repeat(1.0), zero, zero),
            input: zero,
            expected: [zero; LONGEST_LAG + 1],
            links: Vec::new(),
            last_links: Vec::new(),
            hinges: Hinges::default(),
            spare: Hinges::default(),
            rounds: 0,
            sequence: 0,
            movement: 0.0,
            settled: false,
            margin: 0.0,
        }
    }

    /// Starts a tick, with no rows. A wish that is no number counts as 0, and a weight that is not positive as 1.
    pub fn begin(&mut self, cost: Cost) {
        let cost = cost.mended();
        std::mem::swap(&mut self.links, &mut self.last_links);
        self.links.clear();
        if !self.settings.warm_start {
            self.last_links.clear();
        }
        self.expected.copy_within(..LONGEST_LAG, 1);
        if self.last_links.is_empty() {
            self.input = cost.wish();
        }
        self.hinges.reset([], cost.sides());
        (self.cost, self.rounds, self.movement, self.settled) = (cost, 0, f64::INFINITY, false);
    }

    /// Adds the row `normal`·u ≥ `bound`. Returns false, and adds nothing, if a number in it is not finite.
    pub fn own_row(&mut self, normal: Vec2, bound: f64) -> bool {
        let finite = (normal.norm_squared() + bound).is_finite();
        if finite {
            self.hinges.push_own(Hinge::sharp(normal, bound, self.settings.beta));
        }
        finite
    }

    /// Adds the row `own`·u + `theirs`·u_neighbour ≥ `bound`. Both robots add their rows with each other in the same
    /// order. Returns false, and adds nothing, if a number in it is not finite.
    pub fn pair_row(&mut self, neighbour: u32, own: Vec2, theirs: Vec2, bound: f64) -> bool {
        if !(own.norm_squared() + theirs.norm_squared() + bound).is_finite() {
            return false;
        }
        let place = self.links.partition_point(|link| link.neighbour <= neighbour);
        let before = self.links[..place].last().filter(|link| link.neighbour == neighbour);
        let row = before.map_or(0, |link| link.row.saturating_add(1));
        let mut link = find(&self.last_links, neighbour, row)
            .map_or_else(|| Link::new(neighbour, row), |index| self.last_links[index].aged());
        link.set_row(own, theirs, bound);
        link.margin = self.margin;
        self.links.insert(place, link);
        let cap = self.settings.beta / if self.settings.exchange == Exchange::Copies { 2.0 } else { 1.0 };
        // Until the neighbour is heard, the rounds keep to this.
        self.hinges.insert_shared(place, Hinge::sharp(own, link.silent_part(), cap));
        true
    }

    /// Whether another round is allowed and would change something. Hearing an offer can make this true again.
    #[inline]
    pub fn wants_round(&self) -> bool {
        !self.links.is_empty() && self.rounds < self.settings.max_rounds && !(self.settled && self.agrees())
    }

    /// Whether every neighbour has answered the last step, or has said that it is settled.
    pub fn all_heard(&self) -> bool {
        self.links.iter().all(Link::has_answered)
    }

    /// Whether another round is worth its packets. It is not if no offer has come since the last, or if this robot and all
    /// its neighbours get their wishes already.
    pub(crate) fn needs_round(&self) -> bool {
        let is_settled = |link: &Link| link.heard.is_some_and(|offer| offer.settled);
        self.links.iter().any(|link| link.fresh)
            && self.wants_round()
            && !(self.links.iter().all(is_settled) && self.gets_its_wish())
    }

    /// A [`step`](Self::step) whose offers also count as settled if the robot gets its wish.
    pub(crate) fn step_sparingly(&mut self) {
        self.step();
        self.settled |= self.gets_its_wish();
    }

    /// Whether no shared row has a price, and the wish keeps this robot's part of each.
    fn gets_its_wish(&self) -> bool {
        let (wish, beta) = (self.cost.wish(), self.settings.beta);
        self.links.iter().all(|link| link.price(beta) == 0.0 && link.own.dot(&wish) >= link.part(self.expected[0]))
    }

    /// Runs one round on whatever has been heard.
    pub fn step(&mut self) {
        let input =
            local_step(&self.cost, self.input, &self.settings, self.settings.tau, &mut self.links, &mut self.hinges);
        // Equal prices prove an optimum, but copies can agree while they still drift.
        self.movement = if self.settings.exchange == Exchange::Copies { (input - self.input).amax() } else { 0.0 };
        (self.input, self.expected[0]) = (input, input);
        self.settled = self.agrees();
        self.rounds += 1;
        self.sequence = self.sequence.wrapping_add(1);
    }

    /// After the last step, runs a round whose offers will be used `lag` ticks later, on the rows and the `cost` that are
    /// expected next. An input keeps about the share `persistence` from one tick to the next.
    pub(crate) fn step_ahead(&mut self, cost: Cost, lag: usize, persistence: f64) {
        let before = self.input;
        self.cost = cost.mended();
        self.hinges.set_box(&self.cost);
        for (link, hinge) in self.links.iter_mut().zip(self.hinges.iter_mut()) {
            link.extrapolate(1.0);
            hinge.normal = link.own;
        }
        self.step();
        self.links.iter_mut().for_each(|link| link.extrapolate(-1.0));
        // One round goes only part of the way, so its movement is carried on.
        let ahead = self.input + (self.input - before) * EXTRAPOLATION / lag as f64;
        self.expected[0] = ahead * persistence.powi(lag as i32);
    }

    /// What to send after a step, and to whom: one offer for each shared row.
    #[inline]
    pub fn offers(&self) -> impl Iterator<Item = (u32, Offer)> {
        let (input, expected, sequence) = (self.input, self.expected[0], self.sequence);
        let settled = self.settled || self.rounds >= self.settings.max_rounds;
        self.links.iter().map(move |link| {
            let detail = match self.settings.exchange {
                Exchange::Prices => Detail::Compliance(link.response.compliance),
                Exchange::Copies => Detail::Copied(link.copied),
            };
            (link.neighbour, Offer { row: link.row, sequence, settled, input, expected, slope: link.slope, detail })
        })
    }

    /// Takes a neighbour's offer. One that is late, repeated, not finite or about an unknown row is ignored.
    #[inline]
    pub fn hear(&mut self, neighbour: u32, offer: &Offer) {
        if let Some(index) = find(&self.links, neighbour, offer.row) {
            self.links[index].hear(offer, self.settings.exchange);
        }
    }

    /// The last step. A row whose neighbour is silent is split as in [`alone`](Self::alone).
    pub fn finish(&mut self) -> Outcome {
        self.finish_late(0)
    }

    /// The last step, where offers take `lag` ticks to arrive. Each row is split by this robot's offer of that many ticks
    /// ago, since that is the one by which the neighbour splits it.
    pub(crate) fn finish_late(&mut self, lag: usize) -> Outcome {
        let offered = self.expected[lag.min(LONGEST_LAG)];
        let beta = self.settings.beta;
        let corrected = (self.settings.last_step == LastStep::Correction).then(|| {
            self.last_links.clone_from(&self.links);
            let (shared, others) = self.hinges.split_at(self.links.len());
            self.spare.reset(shared.iter().copied(), others.iter().copied());
            // Each spring is made anew, without its proximal term.
            self.last_links.iter_mut().for_each(|link| link.fresh = link.heard.is_some());
            let plain = Settings { relaxation: 1.0, ..self.settings };
            local_step(&self.cost, self.input, &plain, 0.0, &mut self.last_links, &mut self.spare)
        });
        let shared =
            self.answer_for(|link| if link.age as usize >= lag { link.part(offered) } else { link.silent_part() });
        if self.rounds > 0 {
            // Where rows meet, only the rounds' slopes on the robot's own rows fit the prices of the shared ones.
            self.spare.iter_mut().zip(self.hinges.iter()).for_each(|(last, hinge)| last.slope = hinge.slope);
        }
        let outcome = self.assess(corrected.unwrap_or(shared), |link| link.price(beta));
        let used_offer = self.links.iter().any(|link| link.heard.is_some() && link.age as usize >= lag);
        Outcome { rounds: self.rounds, used_offer, consensus_error: self.consensus_error(), ..outcome }
    }

    /// As of the last round.
    pub(crate) fn input(&self) -> Vec2 {
        self.input
    }

    /// The largest disagreement with a neighbour, by what has been heard.
    pub(crate) fn consensus_error(&self) -> f64 {
        self.links.iter().filter_map(|link| link.disagreement(self.input, self.settings.beta)).fold(0.0, f64::max)
    }

    /// The baseline with no communication: the robot answers for a fixed part of each shared row.
    pub fn alone(&mut self) -> Outcome {
        let input = self.answer_for(Link::silent_part);
        self.assess(input, |_| 0.0)
    }

    #[inline]
    fn agrees(&self) -> bool {
        self.movement < self.settings.tolerance && self.neighbours_agree()
    }

    fn neighbours_agree(&self) -> bool {
        let Settings { tolerance, beta, .. } = self.settings;
        self.links.iter().all(|link| link.disagreement(self.input, beta).is_some_and(|error| error < tolerance))
    }

    /// The best input under the given part of each shared row. Leaves those rows in `spare`.
    fn answer_for(&mut self, part: impl Fn(&Link) -> f64) -> Vec2 {
        self.spare.reset(
            self.links.iter().map(|link| Hinge::sharp(link.own, part(link), self.settings.beta)),
            self.hinges[self.links.len()..].iter().map(|hinge| Hinge::sharp(hinge.normal, hinge.bound, hinge.cap)),
        );
        self.cost.best_under(&mut self.spare)
    }

    /// The violation of the rows in `spare`, and this robot's part of the duality gap at the rows' prices.
    fn assess(&self, input: Vec2, price: impl Fn(&Link) -> f64) -> Outcome {
        let rows = self.spare.iter().enumerate().filter(|(_, hinge)| hinge.cap.is_finite());
        let priced = rows.map(|(index, hinge)| (hinge, self.links.get(index).map_or(hinge.slope, &price)));
        let pull: Vec2 = priced.clone().map(|(hinge, price)| hinge.normal * price).sum();
        let best = self.cost.clamp(self.cost.nominal + 0.5 * pull.component_div(&self.cost.weights));
        let dual = self.cost.at(best) + priced.clone().map(|(hinge, price)| price * hinge.shortfall(best)).sum::<f64>();
        let violation: f64 = priced.map(|(hinge, _)| hinge.shortfall(input).max(0.0)).sum();
        let gap_bound = (self.cost.at(input) + self.settings.beta * violation - dual).max(0.0);
        Outcome { input, violation, gap_bound, ..Outcome::default() }
    }
}

/// A robot has so few links that a scan beats a binary search.
#[inline]
fn find(links: &[Link], neighbour: u32, row: u16) -> Option<usize> {
    links.iter().position(|link| link.neighbour == neighbour && link.row == row)
}

#[inline(always)]
fn local_step(
    cost: &Cost,
    input: Vec2,
    settings: &Settings,
    tau: f64,
    links: &mut [Link],
    hinges: &mut Hinges,
) -> Vec2 {
    match settings.exchange {
        Exchange::Prices => prices::step(cost, links, hinges),
        Exchange::Copies => copies::step(cost, input, settings, tau, links, hinges),
    }
}
