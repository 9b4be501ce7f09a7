//! Notes about options that are valid, but likely not what the user meant.

use super::Solution;
use crate::plugin::Setup;
use crate::{Error, Order, Priorities, Weights};

/// Writes an option with a value as a front end does, such as `--threshold X` or `threshold=X`.
pub(crate) type Spell<'a> = &'a dyn Fn(&str, &str) -> String;

/// Priorities still count as all positive if one in so many is 0, as a p-value that underflowed is.
const LISTED_PER_ZERO: usize = 100;

impl Solution {
    /// Sentences for the user about the options in force. This reads little, even of a huge graph.
    ///
    /// `spell` gets the name and the value of an option that a note advises, such as `threshold` and
    /// `X`, and writes them as the user would.
    ///
    /// # Errors
    /// If the graph cannot be read.
    pub fn notes(&self, spell: impl Fn(&str, &str) -> String) -> Result<Vec<String>, Error> {
        let graph = &**self.graph();
        let mut notes = Vec::new();
        if let Some(own_notes) = self.registration.notes {
            notes = own_notes(
                &Setup::checked_before(&self.registration, graph, &self.options),
                &spell,
            )?;
        }
        match self.ranking().order() {
            // A record that has no value in the column of priorities arrives last.
            Order::Priority(_) if self.has_priorities_of_graph() => {}
            Order::Priority(priorities) => notes.extend(self.unlisted_come_first(priorities)?),
            Order::Heaviest if graph.weights().is_some_and(Weights::are_distances) => {
                let closest = spell("order", "lightest");
                notes.push(format!(
                    "the weights are distances, so the heaviest pairs are the farthest apart; \
                     {closest} takes the closest first"
                ));
            }
            _ => {}
        }
        Ok(notes)
    }

    fn unlisted_come_first(&self, priorities: &Priorities) -> Result<Option<String>, Error> {
        let listed = priorities.iter().count();
        let zeros = priorities.iter().filter(|&(_, priority)| priority == 0.0).count();
        let has_negative = priorities.iter().any(|(_, priority)| priority < 0.0);
        if listed == 0 || has_negative || zeros * LISTED_PER_ZERO > listed {
            return Ok(None);
        }
        // Counting the vertices of a live table would read it whole.
        let is_live = self.graph().snapshot()?.is_some();
        let count = match self.graph().vertex_list() {
            Some(list) if !is_live => Some(list.vertex_count()?),
            _ => None,
        };
        let who = match count.map(|count| count.saturating_sub(listed as u64)) {
            Some(0) => return Ok(None),
            Some(1) => "1 vertex has no priority. It counts".into(),
            Some(unlisted) => format!("{unlisted} vertices have no priority. Each counts"),
            None => "a vertex that has no priority counts".into(),
        };
        Ok(Some(format!(
            "{who} as 0, and so arrives first, before the vertices that are listed; \
             list it with a large number to make it arrive last"
        )))
    }
}
