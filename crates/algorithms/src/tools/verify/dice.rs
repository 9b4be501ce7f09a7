//! Seeded choices.

use lca_hashing::Seed;

pub(super) struct Dice(Box<dyn Iterator<Item = u64>>);

impl Dice {
    pub(super) fn new(seed: u64, purpose: &str) -> Self {
        Self(Box::new(Seed::new(seed).child("verify").child(purpose).words()))
    }

    pub(super) fn word(&mut self) -> u64 {
        self.0.next().unwrap_or_default()
    }

    pub(super) fn below(&mut self, bound: u32) -> u32 {
        ((u128::from(self.word()) * u128::from(bound)) >> 64) as u32
    }

    pub(super) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    pub(super) fn flip(&mut self) -> bool {
        self.below(2) == 0
    }

    pub(super) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last as u32 + 1) as usize);
        }
    }
}
