//! What survives the daemon: descriptors in systemd's store, and state in memory files kept there.

mod descriptors;
mod journal;
mod key_changes;
mod saver;
mod state;

pub use descriptors::{DescriptorStore, await_service_manager};
pub use journal::{Inbox, Journal, Slot, Unanswered};
pub use key_changes::KeyChange;
pub use saver::{Restored, Saver, revisions};
pub use state::{Part, StateFile, decode};
