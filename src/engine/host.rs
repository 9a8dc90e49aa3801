//! The engine's only view of the machine.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::time::Duration;

/// A clock, and the state of memory. Sizes are in bytes, for the whole process.
pub(crate) trait Host: Debug + Send + Sync + RefUnwindSafe {
    /// The time since some fixed moment.
    fn now(&self) -> Duration;

    fn memory_in_use(&self) -> usize;

    /// How much can be used without the risk of being killed.
    fn memory_allowed(&self) -> usize;

    /// `None` if it has no limit.
    fn address_space(&self) -> Option<AddressSpace>;
}

/// A limited address space. Stacks count against it even where they are never touched.
#[derive(Debug, Clone, Copy)]
pub(crate) struct AddressSpace {
    pub limit: usize,
    pub in_use: usize,
    /// The stack of the worker thread that each OxiDD manager starts.
    pub manager_stack: usize,
}

impl AddressSpace {
    /// Whether `more` bytes fit, with a margin.
    pub(super) fn has_room_for(self, more: usize) -> bool {
        self.in_use.saturating_add(more) <= self.limit / 8 * 7
    }
}
