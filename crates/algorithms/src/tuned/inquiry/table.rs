//! Hash tables that are reused from one inquiry to the next.
//!
//! Reuse saves an allocation for each inquiry. But clearing a table takes time in proportion to its
//! capacity, so one huge inquiry would slow down all the small ones after it.

/// A table with at most this capacity is cheap to clear, however little it holds.
const SMALL_CAPACITY: usize = 4096;
/// A larger table is dropped if its capacity is over this many times its entries.
const MAX_CAPACITY_PER_ENTRY: usize = 64;

/// Empties a table between inquiries, and drops one that a huge inquiry left oversized.
pub(crate) fn reset<K: Eq + std::hash::Hash, V>(table: &mut hashbrown::HashMap<K, V>) {
    if table.capacity() > (MAX_CAPACITY_PER_ENTRY * table.len()).max(SMALL_CAPACITY) {
        *table = hashbrown::HashMap::new();
    }
    table.clear();
}
