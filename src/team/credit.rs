//! What each specialist has lately gained for its work, and the turns that follow from that.

use rand::Rng;
use rand::seq::IndexedRandom;

/// With each gain of the team, all that came before counts this much, since the best solution is another now.
const MEMORY: f64 = 0.9;

#[derive(Clone, Copy, Debug, Default)]
struct Account {
    gain: f64,
    work: f64,
}

/// Discounted sums for the specialists that say what they gain, by their place in the team.
#[derive(Debug, Default)]
pub(super) struct Ledger {
    accounts: Vec<Option<Account>>,
    /// The turns that gained.
    successes: f64,
}

impl Ledger {
    pub(super) fn add(&mut self, specialist: usize, gain: f64, work: u64) {
        let gain = if gain.is_finite() { gain.max(0.0) } else { 0.0 };
        if gain > 0.0 {
            self.successes = MEMORY * self.successes + 1.0;
            for account in self.accounts.iter_mut().flatten() {
                *account = Account { gain: MEMORY * account.gain, work: MEMORY * account.work };
            }
        }
        self.accounts.resize(self.accounts.len().max(specialist + 1), None);
        let account = self.accounts[specialist].get_or_insert_default();
        *account = Account { gain: account.gain + gain, work: account.work + work.max(1) as f64 };
    }

    /// Who takes the turn that fell to `drawn`. If that has an account, it is one of those that have, by the square of its
    /// gain for a unit of work. Until somebody has gained, it is `drawn` itself.
    pub(super) fn redraw(&self, drawn: usize, random: &mut impl Rng) -> usize {
        if self.successes == 0.0 || self.accounts.get(drawn).is_none_or(Option::is_none) {
            return drawn;
        }
        let open: Vec<_> =
            (0..).zip(&self.accounts).filter_map(|(place, account)| Some((place, (*account)?))).collect();
        // Gains are rare, so a few say little. Each is credited with one usual gain on top, for the usual work.
        let usual = |of: fn(&Account) -> f64| open.iter().map(|entry| of(&entry.1)).sum::<f64>() / self.successes;
        let (gain, work) = (usual(|account| account.gain), usual(|account| account.work));
        let rate = |(_, own): &(usize, Account)| ((1.0 + own.gain / gain) / (1.0 + own.work / work)).powi(2);
        open.choose_weighted(random, rate).map_or(drawn, |entry| entry.0)
    }
}
