//! `serve` processes that use a test's sandbox as their outside services.

use super::{ADMIN_EMAIL, Client, PASSWORD, Process, TestApp, coverdesk, finish, json, text};

impl TestApp {
    pub async fn serve_on(&self, database_url: &str, more: &[(&str, &str)]) -> (Process, Client) {
        let [fhir, wallet, stripe, razorpay] = ["fhir", "wallet", "stripe", "razorpay"]
            .map(|service| format!("{}/{service}/", self.sandbox.base_url));
        let settings = [
            ("DATABASE_URL", database_url),
            ("COVERDESK_FHIR_URL", &fhir),
            ("COVERDESK_WALLET_URL", &wallet),
            ("COVERDESK_RAZORPAY_URL", &razorpay),
            ("RAZORPAY_KEY_ID", sandbox::RAZORPAY_KEY_ID),
            ("RAZORPAY_KEY_SECRET", sandbox::RAZORPAY_KEY_SECRET),
            ("RAZORPAY_WEBHOOK_SECRET", sandbox::RAZORPAY_WEBHOOK_SECRET),
            ("COVERDESK_STRIPE_URL", &stripe),
            ("STRIPE_SECRET_KEY", sandbox::SECRET_KEY),
            ("STRIPE_INSURANCE_PRODUCT_ID", sandbox::INSURANCE_PRODUCT_ID),
        ];
        Process::serve(&[&settings, more].concat()).await
    }

    /// On the test's own database.
    pub async fn serve(&self, more: &[(&str, &str)]) -> (Process, Client) {
        self.sql("UPDATE installation SET is_demo = false").await;
        self.serve_on(&self.database_url, more).await
    }
}

impl Client {
    pub async fn first_admin(&self, database_url: &str) -> Client {
        let mut command =
            coverdesk(&["create-admin", "--email", ADMIN_EMAIL, "--database-url", database_url]);
        command.env("COVERDESK_ADMIN_PASSWORD", PASSWORD);
        let output = finish(command, "").await;
        assert!(output.status.success(), "{output:?}");
        let token = self
            .post("/auth/sign_in", json!({ "email": ADMIN_EMAIL, "password": PASSWORD }))
            .await
            .ok();
        self.bearer(&text(&token["access_token"]))
    }
}
