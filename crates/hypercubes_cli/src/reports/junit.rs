//! JUnit XML, with a suite for each scene and a case for each check.

use std::io::{self, Write};

use hypercubes::printable;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::summary::{Check, Summary};

fn case(check: &Check) -> TestCase {
    let mut status = TestCaseStatus::success();
    if !check.passes() {
        status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_type(if check.drop.is_some() { "dropped".to_owned() } else { check.outcome.to_string() });
        status
            .set_message(printable(check.drop.as_ref().unwrap_or(&check.words.sentence)))
            .set_description(check.details());
    }
    let mut case = TestCase::new(check.full_name(), status);
    case.set_classname(printable(&check.scene));
    if check.passes() {
        case.set_system_out(check.details());
    }
    case
}

pub(super) fn write(summary: &Summary, out: &mut dyn Write) -> io::Result<()> {
    let mut report = Report::new("hypercubes");
    for checks in summary.checks.chunk_by(|a, b| a.scene == b.scene) {
        let mut suite = TestSuite::new(printable(&checks[0].scene));
        suite.add_test_cases(checks.iter().map(case));
        report.add_test_suite(suite);
    }
    for check in &summary.gone {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_type("gone").set_message(Check::GONE);
        let mut suite = TestSuite::new(printable(&check.scene));
        suite.add_test_case(TestCase::new(check.full_name(), status));
        report.add_test_suite(suite);
    }
    for error in &summary.errors {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
        status.set_message(printable(&error.message)).set_description(error.to_string());
        let mut suite = TestSuite::new(printable(error.file.as_deref().unwrap_or("input")));
        suite.add_test_case(TestCase::new("can be verified", status));
        report.add_test_suite(suite);
    }
    out.write_all(report.to_string().map_err(io::Error::other)?.as_bytes())
}
