//! Following the blocking that an operator has given to the other instance.

use std::sync::Arc;

use crate::daemon::driver::Driver;
use crate::daemon::recovery::SharedBlocking;
use crate::daemon::state::blocking::Blocking;
use crate::daemon::state::file;
use crate::daemon::{Daemon, Error};
use crate::switch::MaintenanceCommand;

impl Daemon {
    pub async fn follow_blocking(self: Arc<Self>, mut shared: SharedBlocking) {
        while shared.changed().await.is_ok() {
            let read = file::from_json(&shared.borrow_and_update());
            match read {
                Ok(blocking) => drop(self.adopt_blocking(blocking).await),
                Err(error) => {
                    tracing::error!(%error, "the blocking state in the store cannot be used")
                }
            }
        }
    }

    /// The blocking of a link moves traffic between instances, so each keeps its own.
    async fn adopt_blocking(&self, mut next: Blocking) -> Result<(), Error> {
        let settings = &mut *self.settings.lock().await;
        let (config, mut commands) = (&settings.indexed.config, Vec::new());
        for (id, _) in settings.indexed.spans() {
            let [old, new] = [&*settings.blocking, &next].map(|it| it.of(id, config));
            let lifted = (old.maintenance - new.maintenance) | (old.hardware - new.hardware);
            commands
                .extend((!lifted.is_empty()).then_some((id, MaintenanceCommand::Unblock(lifted))));
            commands.extend((old != new).then_some((id, MaintenanceCommand::Block(new))));
        }
        let job = |driver: &mut Driver| {
            commands
                .into_iter()
                .for_each(|(id, it)| driver.command(id, it))
        };
        self.handle.ask(job).await?;
        tracing::info!("the blocking state of accesses and circuits was taken from the store");
        next.links.clone_from(&settings.blocking.links);
        settings.blocking = Arc::new(next);
        self.save_blocking(settings).await.map(drop)
    }
}
