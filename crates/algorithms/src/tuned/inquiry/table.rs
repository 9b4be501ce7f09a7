//! Hash tables that outlive an inquiry.

/// Empties a table between inquiries, and drops one that a huge inquiry left oversized.
pub(crate) fn reset<K: Eq + std::hash::Hash, V>(table: &mut hashbrown::HashMap<K, V>) {
    if table.capacity() > (64 * table.len()).max(4096) {
        *table = hashbrown::HashMap::new();
    }
    table.clear();
}
