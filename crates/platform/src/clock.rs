use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use chrono::{DateTime, NaiveDate, NaiveTime, SubsecRound, TimeZone, Utc};
use chrono_tz::Tz;
use language::t;

const RUNNING: i64 = i64::MIN;

/// Business time. It follows the wall clock unless the demo holds it.
#[derive(Clone)]
pub struct Clock {
    /// The server's, or a location's.
    given_zone: Tz,
    /// The organisation's, which goes before that.
    chosen_zone: Arc<RwLock<Option<Tz>>>,
    held_at_micros: Arc<AtomicI64>,
}

impl Clock {
    pub fn new(zone: Tz) -> Self {
        Self {
            given_zone: zone,
            chosen_zone: Arc::default(),
            held_at_micros: Arc::new(AtomicI64::new(RUNNING)),
        }
    }

    /// The same time, with the days of another zone. Zones are checked when they are stored.
    pub fn in_zone(&self, name: &str) -> Self {
        let held_at_micros = self.held_at_micros.clone();
        Self {
            given_zone: name.parse().unwrap_or_else(|_| self.zone()),
            chosen_zone: Arc::default(),
            held_at_micros,
        }
    }

    pub(crate) fn choose_zone(&self, name: Option<&str>) {
        *self.chosen_zone.write().unwrap_or_else(PoisonError::into_inner) =
            name.and_then(|name| name.parse().ok());
    }

    fn zone(&self) -> Tz {
        self.chosen_zone.read().unwrap_or_else(PoisonError::into_inner).unwrap_or(self.given_zone)
    }

    pub fn zone_name(&self) -> &'static str {
        self.zone().name()
    }

    pub fn release(&self) {
        self.held_at_micros.store(RUNNING, Ordering::Relaxed);
    }

    /// The next two o'clock in the morning.
    pub fn next_night(&self) -> DateTime<Utc> {
        let two_hours = chrono::TimeDelta::hours(2);
        self.start_of(domain::calendar::plus_days(self.day_of(self.now() - two_hours), 1))
            + two_hours
    }

    /// To the microsecond, as PostgreSQL stores it.
    pub fn now(&self) -> DateTime<Utc> {
        DateTime::from_timestamp_micros(self.held_at_micros.load(Ordering::Relaxed))
            .unwrap_or_else(|| Utc::now().trunc_subsecs(6))
    }

    pub fn hold_at(&self, now: DateTime<Utc>) {
        self.held_at_micros.store(now.timestamp_micros(), Ordering::Relaxed);
    }

    pub fn is_held(&self) -> bool {
        self.held_at_micros.load(Ordering::Relaxed) != RUNNING
    }

    pub fn today(&self) -> NaiveDate {
        self.day_of(self.now())
    }

    pub fn day_of(&self, instant: DateTime<Utc>) -> NaiveDate {
        instant.with_timezone(&self.zone()).date_naive()
    }

    pub fn start_of(&self, day: NaiveDate) -> DateTime<Utc> {
        // Where summer time skips midnight, the day starts at one.
        let at = |hour| self.zone().from_local_datetime(&day.and_hms_opt(hour, 0, 0)?).earliest();
        at(0)
            .or_else(|| at(1))
            .map_or_else(|| day.and_time(NaiveTime::MIN).and_utc(), |start| start.to_utc())
    }

    /// "3 Apr 2027, 14:05", in the business time zone.
    pub fn written(&self, instant: DateTime<Utc>) -> String {
        let time = instant.with_timezone(&self.zone()).format("%H:%M").to_string();
        t!("date-and-time", date = domain::calendar::written(self.day_of(instant)), time = time)
    }
}
