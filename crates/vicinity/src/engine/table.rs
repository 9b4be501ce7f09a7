//! Hash tables that outlive an inquiry.

use hashbrown::HashMap;

/// A table with up to this much room is always kept.
const SMALL_CAPACITY: usize = 4096;
/// A larger one is kept if at least one place in this many was in use.
const SPARSEST: usize = 64;

/// Empties a table between inquiries. Clearing costs time in the capacity, so a table that one huge
/// inquiry left oversized is dropped instead.
#[inline]
pub(crate) fn reset<K, V>(table: &mut HashMap<K, V>) {
    let oversized = table.capacity() > (SPARSEST * table.len()).max(SMALL_CAPACITY);
    if oversized { *table = HashMap::new() } else { table.clear() }
}
