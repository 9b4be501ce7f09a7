//! Choosing a ranking's hash function.

use std::sync::Arc;

use lca_hashing::{Guarantee, HashFunction, Mrrr, Polynomial, Seed};

use crate::{Error, Order, Ranking, custom};

/// By default, [`Family::Mrrr`] is within 2^-40 of k-wise independent.
const EPSILON_BITS: u32 = 40;

/// A hash family.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// [`Polynomial`], with levels of up to 50 bits.
    #[default]
    Polynomial,
    /// [`Mrrr`], with levels of up to 64 bits, and a short seed when they are few.
    Mrrr,
}

/// The options of a [`Ranking`]. Each of them fixes answers.
#[derive(Clone, Debug)]
#[must_use]
pub struct RankingBuilder {
    pub(crate) seed: Seed,
    pub(crate) order: Order,
    pub(crate) key_mixer: bool,
    family: Family,
    independence: u32,
    levels: Option<u64>,
    epsilon_bits: u32,
}

impl RankingBuilder {
    /// The names that [`option`](Self::option) takes.
    pub const OPTIONS: &[&str] = &["order", "hash", "independence", "levels"];

    pub(crate) fn new(seed: Seed) -> Self {
        Self {
            seed,
            order: Order::Random,
            key_mixer: true,
            family: Family::Polynomial,
            independence: 8,
            levels: None,
            epsilon_bits: EPSILON_BITS,
        }
    }

    /// Sets the order; random by default.
    pub fn order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Sets the hash family; polynomial by default.
    pub fn family(self, family: Family) -> Self {
        Self { family, ..self }
    }

    /// Sets k, the number of vertices whose levels are independent; 8 by default.
    pub fn independence(self, k: u32) -> Self {
        Self { independence: k, ..self }
    }

    /// Sets the number of levels, a power of two. The default, and the most that is used, is the
    /// family's full width.
    pub fn levels(self, levels: u64) -> Self {
        Self { levels: Some(levels), ..self }
    }

    /// Switches the bijection on keys; on by default. Only experiments want it off.
    pub fn key_mixer(self, on: bool) -> Self {
        Self { key_mixer: on, ..self }
    }

    /// Sets one of the [`OPTIONS`](Self::OPTIONS) from text, for bindings that go by name.
    ///
    /// # Errors
    ///
    /// [`Error::Option`] if there is no such option, or the value is not of its kind.
    pub fn option(self, name: &str, value: &str) -> Result<Self, Error> {
        let bad = |expected| Error::Option { name: name.into(), value: value.into(), expected };
        Ok(match (name, value) {
            ("order", "random") => self.order(Order::Random),
            ("order", "degree") => self.order(Order::Degree),
            ("order", "heaviest") => self.order(Order::Heaviest),
            ("order", "lightest") => self.order(Order::Lightest),
            ("order", _) => {
                return Err(bad("random or degree; for edges, also heaviest or lightest"));
            }
            ("hash", "polynomial") => self.family(Family::Polynomial),
            ("hash", "mrrr") => self.family(Family::Mrrr),
            ("hash", _) => return Err(bad("polynomial or mrrr")),
            ("independence", _) => self.independence(value.parse().or(Err(bad("a count")))?),
            ("levels", _) => self.levels(value.parse().or(Err(bad("a power of two")))?),
            _ => return Err(bad("the name of a ranking option")),
        })
    }

    /// `custom` is the user's own function, if that stands in for the family.
    pub(crate) fn settings(
        &self,
        level_bits: u32,
        custom: Option<&dyn HashFunction>,
    ) -> Vec<(&'static str, String)> {
        let order = match self.order {
            Order::Random => "random",
            Order::Degree => "degree",
            Order::Priority(_) => "priority",
            Order::Heaviest => "heaviest",
            Order::Lightest => "lightest",
        };
        let hash = match (custom, self.family) {
            (Some(hash), _) => format!("custom, digest {:016x}", custom::fingerprint(hash)),
            (None, Family::Polynomial) => "polynomial".into(),
            (None, Family::Mrrr) => "mrrr".into(),
        };
        let independence = custom.map_or(self.independence, |hash| hash.guarantee().k);
        let mut settings = vec![
            ("seed", self.seed.to_string()),
            ("order", order.into()),
            ("hash", hash),
            ("independence", independence.to_string()),
            ("levels", (1u128 << level_bits).to_string()),
        ];
        // These two are listed only if they differ from their defaults.
        if !self.key_mixer {
            settings.push(("key-mixer", "off".into()));
        }
        let is_unusual = self.epsilon_bits != EPSILON_BITS;
        if is_unusual {
            settings.push(("epsilon-bits", self.epsilon_bits.to_string()));
        }
        settings
    }

    pub(crate) fn epsilon_bits(self, epsilon_bits: u32) -> Self {
        Self { epsilon_bits, ..self }
    }

    /// Draws the hash function.
    ///
    /// # Errors
    ///
    /// [`Error::Levels`] if the number of levels is not a power of two, and [`Error::Hash`] if the
    /// independence is 0 or above 65,536.
    pub fn build(self) -> Result<Ranking, Error> {
        let bits = match self.levels {
            None => u64::BITS,
            Some(levels) if levels.is_power_of_two() => levels.ilog2(),
            Some(levels) => return Err(Error::Levels(levels)),
        };
        let seed = self.seed.child("levels");
        let k = self.independence;
        let hash: Arc<dyn HashFunction> = match self.family {
            _ if bits == 0 => Arc::new(OneLevel),
            Family::Polynomial => {
                Arc::new(Polynomial::new(&seed, k, bits.min(Polynomial::MAX_BITS))?)
            }
            Family::Mrrr => Arc::new(Mrrr::new(&seed, k, bits, self.epsilon_bits)?),
        };
        Ok(Ranking::from_parts(self, hash))
    }

    /// Takes levels from a function of your own, such as one drawn from a full seed.
    /// [Derived](Ranking::derived) rankings use it too, on other inputs. [`Ranking::settings`] names
    /// it by a digest of its values at some thousands of fixed inputs.
    pub fn build_with(self, hash: Arc<dyn HashFunction>) -> Ranking {
        Ranking::from_custom_hash(self, hash)
    }
}

/// The hash of a ranking with a single level, in which keys alone decide.
#[derive(Debug)]
struct OneLevel;

impl HashFunction for OneLevel {
    fn hash_pair(&self, _: u64, _: u64) -> u64 {
        0
    }

    fn bits(&self) -> u32 {
        0
    }

    fn guarantee(&self) -> Guarantee {
        Guarantee::new(u32::MAX, 0.0, 0)
    }
}
