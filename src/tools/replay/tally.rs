//! Counts by kind, in bounded room, since a file can invent kinds without end.

use crate::tools::capture::FrameNumber;

pub struct Tally<K, V = (), const KINDS: usize = 32> {
    rows: Vec<Row<K, V>>,
    /// How many were of kinds that found no room.
    pub others: u64,
}

pub struct Row<K, V> {
    pub kind: K,
    pub count: u64,
    pub first_frame: FrameNumber,
    pub detail: V,
}

impl<K, V, const KINDS: usize> Default for Tally<K, V, KINDS> {
    fn default() -> Self {
        Self {
            rows: Vec::new(),
            others: 0,
        }
    }
}

impl<K: PartialEq, V: Default, const KINDS: usize> Tally<K, V, KINDS> {
    /// Gives the detail of this kind, if it has a row.
    pub fn add(&mut self, kind: K, frame: FrameNumber) -> Option<&mut V> {
        let place = self.rows.iter().position(|row| row.kind == kind);
        let place = place.unwrap_or(self.rows.len());
        if place == KINDS {
            self.others += 1;
            return None;
        }
        if place == self.rows.len() {
            self.rows.push(Row {
                kind,
                count: 0,
                first_frame: frame,
                detail: V::default(),
            });
        }
        let row = self.rows.get_mut(place)?;
        row.count += 1;
        row.first_frame = row.first_frame.min(frame);
        Some(&mut row.detail)
    }

    /// The commonest first.
    pub fn rows(&self) -> impl Iterator<Item = &Row<K, V>> {
        let mut rows: Vec<_> = self.rows.iter().collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.count));
        rows.into_iter()
    }

    pub fn total(&self) -> u64 {
        self.others + self.rows.iter().map(|row| row.count).sum::<u64>()
    }
}
