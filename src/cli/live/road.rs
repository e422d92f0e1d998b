//! Traffic on a road, live, and beside it the same traffic without negotiation.

use std::sync::Arc;

use super::Show;
use crate::mission::{Fault, Mission};
use crate::report::highway;
use crate::report::live::{Dials, Kind, Order, Pane, Rounds, Setting, Update, Watch};
use crate::report::scene::{Backdrop, Score};
use crate::robot::drive::{Method, RobotId, Settings};
use crate::sim::Highway;

pub(in crate::cli) struct Road {
    mission: Arc<Mission>,
    settings: Settings,
    backdrop: Backdrop,
    /// Both always run, so that they have had the same traffic whenever the second is shown.
    worlds: [World; 2],
    /// Times the mission's.
    demand: f64,
    /// In place of each feed's own share.
    without_radio: Option<f64>,
    is_compared: bool,
    is_set: bool,
}

struct World {
    method: Method,
    highway: Highway,
    watch: Watch,
}

impl World {
    fn new(mission: &Arc<Mission>, settings: Settings) -> Option<Self> {
        let highway = Highway::new(Arc::clone(mission), &settings)?;
        Some(Self { method: settings.method, highway, watch: Watch::default() })
    }

    fn look(&mut self, backdrop: &Backdrop) {
        self.watch.see(backdrop, &highway::frame(&self.highway));
        for sample in self.watch.samples_mut() {
            sample.is_offline |= self.highway.exchange.channel.faults.contains(&Fault::radio_cut(sample.id));
            sample.is_broken_down = self.highway.traffic().is_broken_down(sample.id as RobotId);
        }
    }

    fn label(&self) -> &'static str {
        match self.method {
            Method::Negotiated => "Negotiated",
            Method::Central => "Solved centrally",
            Method::Alone => "No negotiation",
        }
    }
}

impl Road {
    /// `None` unless the mission has a road.
    pub(in crate::cli) fn new(mission: &Arc<Mission>, name: &str, settings: Settings) -> Option<Self> {
        let alone = Settings { method: Method::Alone, ..settings };
        let mut road = Self {
            worlds: [World::new(mission, settings)?, World::new(mission, alone)?],
            mission: Arc::clone(mission),
            backdrop: Backdrop::of(mission, name),
            demand: 1.0,
            without_radio: None,
            is_compared: settings.method != Method::Alone,
            is_set: false,
            settings,
        };
        road.step();
        Some(road)
    }

    /// Does the same to one car in both worlds, and returns its name. It has another number in each if one had a queue.
    fn with_car(&mut self, (pane, car): (usize, usize), act: impl Fn(&mut Highway, RobotId)) -> Option<String> {
        let name = self.worlds.get(pane)?.highway.traffic().vehicle(car.try_into().ok()?)?.name.clone();
        for world in &mut self.worlds {
            if let Some(id) = world.highway.vehicles().iter().find(|car| car.name == name).map(|car| car.id) {
                act(&mut world.highway, id);
                world.look(&self.backdrop);
            }
        }
        Some(name)
    }

    /// At a place that is free in both worlds.
    fn add_car(&mut self) -> Option<String> {
        let (lane, from) = self.backdrop.ground.entry;
        let [ours, theirs] = self
            .worlds
            .each_ref()
            .map(|world| world.highway.traffic().free_places(lane, from).map(|(along, _)| along).collect::<Vec<_>>());
        let along = ours.into_iter().find(|along| theirs.contains(along))?;
        let [id, _] = self.worlds.each_mut().map(|world| {
            let id = world.highway.add_car(lane, along);
            world.look(&self.backdrop);
            id
        });
        Some(format!("{} joins", self.worlds[0].highway.traffic().vehicle(id?)?.name))
    }

    fn change_feeds(&mut self) {
        let cooperative = self.without_radio.map(|share| 1.0 - share);
        self.worlds.iter_mut().for_each(|world| world.highway.traffic_mut().change_feeds(self.demand, cooperative));
    }

    fn dials(&self) -> Dials {
        let feeds = || self.mission.road.iter().flat_map(|roadway| &roadway.feeds);
        let all: f64 = feeds().map(|feed| feed.cars_per_hour).sum();
        let without: f64 = feeds().map(|feed| feed.cars_per_hour * (1.0 - feed.cooperative)).sum();
        Dials {
            demand: (all > 0.0).then_some(self.demand),
            without_radio: (all > 0.0).then(|| self.without_radio.unwrap_or(without / all)),
            delay: self.worlds[0].highway.exchange.channel.radio.delay,
        }
    }
}

impl Show for Road {
    fn step(&mut self) -> bool {
        for world in &mut self.worlds {
            world.highway.tick();
            world.look(&self.backdrop);
        }
        true
    }

    fn obey(&mut self, order: Order) -> Option<String> {
        let radios = self.worlds.iter_mut().map(|world| &mut world.highway.exchange.channel.radio);
        match order {
            Order::AddCar => return self.add_car().or(Some("There is no room for another car".to_owned())),
            Order::Radio { robot, cut, pane } => {
                let name = self.with_car((pane, robot), |road, id| road.exchange.channel.set_cut(id as usize, cut))?;
                return Some(super::radio_words(&name, cut));
            }
            Order::BreakDown { robot, broken, pane } => {
                let name = self.with_car((pane, robot), |road, id| road.traffic_mut().set_broken_down(id, broken))?;
                return Some(format!("{name} {}", if broken { "breaks down" } else { "drives on" }));
            }
            Order::Loss { loss } => radios.for_each(|radio| radio.loss = loss),
            Order::Delay { delay } => radios.for_each(|radio| radio.delay = delay),
            Order::Demand { demand } => {
                self.demand = demand;
                self.change_feeds();
            }
            Order::WithoutRadio { share } => {
                self.without_radio = Some(share);
                self.change_feeds();
            }
            Order::Compare { on } => self.is_compared = on,
            Order::Restart => {
                let fresh = Self::new(&self.mission, &self.backdrop.title, self.settings)?;
                *self = Self { is_compared: self.is_compared, ..fresh };
                return Some("Started again".to_owned());
            }
            _ => {}
        }
        None
    }

    fn setting(&mut self) -> Option<Setting<'_>> {
        let Backdrop { title, ground, .. } = &self.backdrop;
        (!std::mem::replace(&mut self.is_set, true)).then_some(Setting { title, kind: Kind::Road, ground, plan: None })
    }

    fn describe(&mut self, update: &mut Update) {
        let scores = self.worlds.each_ref().map(|world| Score::of(world.highway.figures()));
        let pane = |(index, world): (usize, &mut World)| {
            let rival = self.is_compared.then_some(&scores[1 - index]);
            let negotiations = highway::frame(&world.highway).robots.iter().filter_map(Rounds::of).collect();
            Pane { negotiations, ..world.watch.pane(world.label(), scores[index].figures(rival)) }
        };
        update.panes = self.worlds.iter_mut().enumerate().map(pane).collect();
        update.unseen = update.panes.pop_if(|_| !self.is_compared).map(|pane| pane.measures);
        (update.loss, update.dials) = (self.worlds[0].highway.exchange.channel.radio.loss, Some(self.dials()));
    }

    fn time(&self) -> f64 {
        self.worlds[0].highway.time()
    }
}
