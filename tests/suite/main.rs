//! The tests that use Kanon from outside: through its library, or by running the binary.

mod alethe;
mod authors;
mod batch;
mod clausal;
mod files;
mod language;
mod limits;
mod logic;
mod messages;
mod on_demand;
mod operators;
mod oracle;
mod pairing;
mod problems;
mod readings;
mod references;
mod refusals;
mod resolute;
mod resume;
mod smmt;
mod soundness;
mod support;
mod tools;
mod trust;
