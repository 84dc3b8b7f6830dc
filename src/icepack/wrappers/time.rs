//! `System.DateTime` and `System.TimeSpan`, which count ticks of 100 nanoseconds.

use crate::schema::annotation;
use crate::{Error, Result};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::time::{Duration, SystemTime};

const NANOS_PER_TICK: u64 = 100;
const TICKS_PER_SECOND: u64 = 10_000_000;
const UNIX_EPOCH: u64 = 621_355_968_000_000_000;
/// The end of the year 9999.
const LAST_TICK: u64 = 3_155_378_975_999_999_999;
const KIND_SHIFT: u32 = 62;

fn duration(ticks: u64) -> Duration {
    Duration::new(ticks / TICKS_PER_SECOND, (ticks % TICKS_PER_SECOND * NANOS_PER_TICK) as u32)
}

/// A C# `DateTime`: ticks of 100 nanoseconds since the start of the year 1, and a kind.
///
/// ```
/// use polywire::icepack::DateTime;
/// use std::time::{Duration, SystemTime};
///
/// let time = SystemTime::UNIX_EPOCH + Duration::from_secs(1_734_258_600);
/// let stamp = DateTime::try_from(time)?;
/// assert_eq!(stamp.ticks(), 638_698_554_000_000_000);
/// assert_eq!(SystemTime::try_from(stamp)?, time);
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct DateTime(u64);

/// Which clock a [`DateTime`] was read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateTimeKind {
    /// It does not say.
    Unspecified,
    /// UTC.
    Utc,
    /// That of the machine that made it, whose zone is not stored.
    Local,
}

impl DateTime {
    /// The time `ticks` after the start of the year 1.
    ///
    /// # Errors
    ///
    /// If that is after the year 9999.
    pub fn new(ticks: u64, kind: DateTimeKind) -> Result<Self> {
        if ticks > LAST_TICK {
            return Err(Error::mismatch("a `DateTime` lies in the years 1 to 9999"));
        }
        Ok(DateTime((kind as u64) << KIND_SHIFT | ticks))
    }

    pub(in crate::icepack) fn from_bits(bits: u64) -> Result<Self> {
        let time = DateTime(bits);
        DateTime::new(time.ticks(), time.kind()).map(|_| time)
    }

    /// The ticks since the start of the year 1.
    pub fn ticks(self) -> u64 {
        self.0 & ((1 << KIND_SHIFT) - 1)
    }

    /// Which clock the ticks are of.
    pub fn kind(self) -> DateTimeKind {
        match self.0 >> KIND_SHIFT {
            0 => DateTimeKind::Unspecified,
            1 => DateTimeKind::Utc,
            _ => DateTimeKind::Local,
        }
    }
}

/// Gives a time in UTC, rounded down to a tick. It must lie in the years 1 to 9999.
impl TryFrom<SystemTime> for DateTime {
    type Error = Error;

    fn try_from(time: SystemTime) -> Result<Self> {
        let nanos = match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        let ticks = nanos.div_euclid(NANOS_PER_TICK.into()) + i128::from(UNIX_EPOCH);
        DateTime::new(ticks.try_into().unwrap_or(u64::MAX), DateTimeKind::Utc)
    }
}

/// Takes only a time in UTC. If you know that another is one too, make it so with [`DateTime::new`].
impl TryFrom<DateTime> for SystemTime {
    type Error = Error;

    fn try_from(time: DateTime) -> Result<Self> {
        if time.kind() != DateTimeKind::Utc {
            return Err(Error::mismatch(
                "the `DateTime` is not in UTC, and its zone is not stored",
            ));
        }
        let apart = duration(time.ticks().abs_diff(UNIX_EPOCH));
        let time = match time.ticks() < UNIX_EPOCH {
            true => SystemTime::UNIX_EPOCH.checked_sub(apart),
            false => SystemTime::UNIX_EPOCH.checked_add(apart),
        };
        time.ok_or_else(|| Error::mismatch("this system's clock does not reach the `DateTime`"))
    }
}

impl Serialize for DateTime {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        annotation::serialize::<Self, S>(&self.0, output)
    }
}

impl<'de> Deserialize<'de> for DateTime {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let bits = annotation::deserialize::<Self, u64, D>(input)?;
        DateTime::from_bits(bits).map_err(D::Error::custom)
    }
}

/// A C# `TimeSpan`: a signed number of ticks of 100 nanoseconds. It converts to and from [`Duration`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TimeSpan(i64);

impl TimeSpan {
    /// A span of so many ticks.
    pub fn new(ticks: i64) -> Self {
        TimeSpan(ticks)
    }

    /// Its length in ticks.
    pub fn ticks(self) -> i64 {
        self.0
    }
}

/// Rounds down to a tick, and fails above 29,000 years.
impl TryFrom<Duration> for TimeSpan {
    type Error = Error;

    fn try_from(duration: Duration) -> Result<Self> {
        let ticks = i64::try_from(duration.as_nanos() / u128::from(NANOS_PER_TICK));
        ticks
            .map(TimeSpan)
            .map_err(|_| Error::mismatch("the duration is too long for a `TimeSpan`"))
    }
}

/// Fails if the span is negative.
impl TryFrom<TimeSpan> for Duration {
    type Error = Error;

    fn try_from(span: TimeSpan) -> Result<Self> {
        u64::try_from(span.0)
            .map(duration)
            .map_err(|_| Error::mismatch("the `TimeSpan` is negative"))
    }
}

impl Serialize for TimeSpan {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        annotation::serialize::<Self, S>(&self.0, output)
    }
}

impl<'de> Deserialize<'de> for TimeSpan {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        annotation::deserialize::<Self, i64, D>(input).map(TimeSpan)
    }
}
