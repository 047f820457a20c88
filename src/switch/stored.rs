//! An ISUP message that is kept for later, in a buffer that the next call uses again.

use crate::wire::isup::{Message, ParameterList, Parameters};

#[derive(Default)]
pub struct Stored {
    octets: Vec<u8>,
    /// What an SGM or an INF has added. Together they may be more than one message can hold.
    additions: Option<Box<ParameterList>>,
}

impl Stored {
    pub fn keep(&mut self, message: &Message<'_>) {
        self.octets.clear();
        self.additions = None;
        // One that is too long leaves nothing, and so reads as absent.
        let _ = message.encode(&mut self.octets);
    }

    pub fn add(&mut self, parameters: Parameters<'_>) {
        let Ok(first) = Message::parse(&self.octets) else {
            return;
        };
        let all = self.additions.get_or_insert_with(|| {
            let mut all = Box::<ParameterList>::default();
            all.extend(first.parameters());
            all
        });
        match all.has_room_for(parameters) {
            true => all.extend(parameters),
            // What would be left out might restrict the rest, so the whole reads as absent.
            false => self.octets.clear(),
        }
    }

    pub fn replace_parameters(&mut self, all: ParameterList) {
        self.additions = Some(Box::new(all));
    }

    pub fn message(&self) -> Option<Message<'_>> {
        let message = Message::parse(&self.octets).ok()?;
        Some(match &self.additions {
            Some(all) => message.with_optional(all.view()),
            None => message,
        })
    }
}
