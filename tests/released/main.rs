//! Programs written for the first release, commit 971a83a. These files pass there too, so they may grow and never change.

mod calls;
mod flags;
mod nodes;
