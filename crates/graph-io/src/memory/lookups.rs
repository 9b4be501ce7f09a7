//! Queues labels for the dictionary, and looks them up on a second thread if there are many.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::dictionary::Dictionary;
use super::names::{FIRST_LISTED, MOST_LISTED, Mention, Mentions};
use super::threads::has_second_core;
use crate::Error;

/// A block is looked up when it has this many labels or bytes.
const BLOCK_LABELS: usize = 8192;
const BLOCK_BYTES: usize = 256 << 10;
/// A smaller graph is done before a thread has paid for itself.
const BLOCKS_WORTH_A_THREAD: usize = 4;
/// How far the reader may run ahead, as it does while the dictionary grows.
const MOST_BLOCKS_AWAY: usize = 32;

/// Labels that wait for their numbers.
#[derive(Debug, Default)]
struct Block {
    joined: Vec<u8>,
    ends: Vec<usize>,
    /// Where the name of each label is to go.
    mentions: Vec<Mention>,
    /// One for each label once they have been looked up, unless there are too many vertices.
    numbers: Vec<u32>,
}

impl Block {
    fn look_up(&mut self, dictionary: &Mutex<Dictionary>) {
        // A failure shows in `deliver`, as numbers that are lacking.
        let _ =
            lock(dictionary).number_all(&self.joined, &self.ends, MOST_LISTED, &mut self.numbers);
    }

    /// Writes the names to their places, and empties the block.
    fn deliver(&mut self, mentions: &mut Mentions) -> Result<(), Error> {
        if self.numbers.len() < self.mentions.len() {
            return Err(Error::TooManyVertices);
        }
        for (&mention, &number) in self.mentions.iter().zip(&self.numbers) {
            mentions.set(mention, FIRST_LISTED + number);
        }
        self.joined.clear();
        self.ends.clear();
        self.mentions.clear();
        self.numbers.clear();
        Ok(())
    }
}

/// The thread that looks blocks up. It ends when this is dropped.
#[derive(Debug)]
struct Helper {
    to_do: Sender<Block>,
    /// In a mutex only so that a builder can be shared between threads.
    done: Mutex<Receiver<Block>>,
    blocks_away: usize,
}

impl Helper {
    /// `None` if the system refuses a thread.
    fn start(dictionary: Arc<Mutex<Dictionary>>) -> Option<Self> {
        let (to_do, blocks) = mpsc::channel::<Block>();
        let (give_back, done) = mpsc::channel();
        let work = move || {
            for mut block in blocks {
                block.look_up(&dictionary);
                if give_back.send(block).is_err() {
                    break;
                }
            }
        };
        thread::Builder::new().spawn(work).ok()?;
        Some(Self { to_do, done: Mutex::new(done), blocks_away: 0 })
    }

    fn send(&mut self, block: Block) {
        self.to_do.send(block).expect("the thread only ends when its helper is dropped");
        self.blocks_away += 1;
    }

    /// A block that is done. It waits for one if more than `most_away` are not back yet.
    fn receive(&mut self, most_away: usize) -> Option<Block> {
        let done = lock(&self.done);
        let block = match self.blocks_away > most_away {
            true => done.recv().expect("the thread only ends when its helper is dropped"),
            false => done.try_recv().ok()?,
        };
        self.blocks_away -= 1;
        Some(block)
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Debug, Default)]
pub(super) struct Lookups {
    dictionary: Arc<Mutex<Dictionary>>,
    block: Block,
    /// Blocks that are empty again.
    spare: Vec<Block>,
    blocks_filled: usize,
    helper: Option<Helper>,
}

impl Lookups {
    /// Asks for the name of `label` to be written at `mention`, by [`finish`](Self::finish) at
    /// the latest.
    #[inline]
    pub(super) fn ask(&mut self, label: &[u8], mention: Mention) {
        self.block.joined.extend_from_slice(label);
        self.block.ends.push(self.block.joined.len());
        self.block.mentions.push(mention);
    }

    /// Passes the block on if it is full. Every mention that was asked for must exist by now.
    #[inline]
    pub(super) fn advance(&mut self, mentions: &mut Mentions, threads: usize) -> Result<(), Error> {
        if self.block.ends.len() < BLOCK_LABELS && self.block.joined.len() < BLOCK_BYTES {
            return Ok(());
        }
        self.blocks_filled += 1;
        if self.blocks_filled == BLOCKS_WORTH_A_THREAD && has_second_core(threads) {
            self.helper = Helper::start(self.dictionary.clone());
        }
        self.pass_on(mentions, MOST_BLOCKS_AWAY)
    }

    pub(super) fn finish(mut self, mentions: &mut Mentions) -> Result<Dictionary, Error> {
        self.pass_on(mentions, 0)?;
        Ok(std::mem::take(&mut lock(&self.dictionary)))
    }

    #[inline(never)]
    fn pass_on(&mut self, mentions: &mut Mentions, most_away: usize) -> Result<(), Error> {
        let Some(helper) = &mut self.helper else {
            self.block.look_up(&self.dictionary);
            return self.block.deliver(mentions);
        };
        helper.send(std::mem::replace(&mut self.block, self.spare.pop().unwrap_or_default()));
        while let Some(mut block) = helper.receive(most_away) {
            block.deliver(mentions)?;
            self.spare.push(block);
        }
        Ok(())
    }
}
