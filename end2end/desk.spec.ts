import { expect, test } from "./support/fixtures";
import { scan } from "./support/qr";
import {
  acceptPrivacyNotice,
  download,
  expectHeading,
  expectText,
  field,
  fillBirthDate,
  fillPerson,
  follow,
  hydrated,
  openPdf,
  PASSWORD,
  press,
  signIn,
} from "./support/steps";

test("an agent enrols a family at the counter, and the member later takes the account over @islands", async ({
  page: agent,
  otherPage: member,
  demo,
  inspect,
  javaScriptEnabled,
}) => {
  await demo.admin("POST", "/staff_accounts", {
    name: "Sunil Pawar",
    email: "sunil@example.com",
    password: PASSWORD,
    role: "agent",
  });
  await signIn(agent, "sunil");
  await follow(agent, "Enrol a family");
  if (javaScriptEnabled) await hydrated(agent);
  await field(agent, "Member’s age").fill("40");
  await field(agent, "Spouse’s age").fill("38");
  if (!javaScriptEnabled) await press(agent, "See the price");
  await expectText(agent, "₹5,840");
  await follow(agent, "Choose Family Health Essential");
  await fillPerson(agent.getByRole("group", { name: "The member" }), {
    salutation: "Mr",
    firstName: "Ganpat",
    lastName: "More",
    born: ["5", "3", "1987"],
    gender: "Male",
  });
  await field(agent, "Phone").fill("555 010 0300");
  await acceptPrivacyNotice(agent);
  await fillPerson(agent.getByRole("group", { name: "Spouse, age 38" }), {
    salutation: "Mrs",
    firstName: "Sita",
    lastName: "More",
    born: ["6", "4", "1989"],
    gender: "Female",
  });
  await press(agent, "Continue");
  const banner = agent.getByRole("complementary", { name: "For whom you act" });
  await expect(banner).toContainText("Ganpat More");
  await press(agent, "Confirm and buy");
  await field(agent, "Amount received").fill("2000");
  await inspect(agent, "desk-payment");
  await press(agent, "Record the payment");
  await expectText(agent, "₹3,840 is due");
  await inspect(agent, "desk-papers");
  expect(await openPdf(agent, "Print receipt")).toMatch(/Ganpat More.*₹2,000\.00/);
  expect(await openPdf(agent, "Print the enrolment form")).toContain("Sita More");
  await press(agent, "Make a slip");
  const slip = await scan(agent.getByRole("img", { name: "QR code of your account" }));
  await inspect(agent, "desk-slip");

  await follow(banner, "Finish");
  await expectText(agent, /Ganpat More.*Money to collect.*₹3,840/s);
  await expect(agent.getByRole("main")).not.toContainText("Priya");
  await inspect(agent, "desk");
  await follow(agent, "Sales");
  await expectText(agent, /Sunil Pawar.*₹5,840\.00.*₹2,000\.00/s);
  await inspect(agent, "desk-sales");

  await member.goto(slip ?? "no code");
  await fillBirthDate(member, ["5", "3", "1987"]);
  await field(member, "Email").fill("ganpat@example.com");
  await field(member, "Password").fill(PASSWORD);
  await inspect(member, "take-over");
  await acceptPrivacyNotice(member);
  await press(member, "Take over the account");
  await expectHeading(member, "Overview");
  await expectText(member, /Ganpat, Sita.*₹3,840 is due/s);
});

test("an admin corrects a file of members, imports it, and exports them again", async ({ page, inspect }) => {
  const upload = async (born: string): Promise<void> => {
    const rows = `family_id,relationship,name,dob,gender,phone,policy_number,start_date,paid,Village\n7,self,Hari Gawde,${born},M,5550100301,OLD-7,1/1/2027,3650,Pawas`;
    await field(page, "The file").setInputFiles({
      name: "book.csv",
      mimeType: "text/csv",
      buffer: Buffer.from(rows),
    });
    await field(page, "Product").selectOption("Family Health Essential");
    await press(page, "Check the file");
  };
  await signIn(page, "admin");
  await follow(page, "Members");
  await follow(page, "Import");
  await inspect(page, "member-import");
  await upload("31/2/1980");
  await expectText(page, /2 errors. Answer the questions below/);
  await field(page, "Village").selectOption("Nothing that matters here");
  await inspect(page, "member-import-columns");
  await press(page, "Check the file again");
  await expectText(page, /1 error.*Row 2.*date_of_birth/s);
  await follow(page, "Upload another file");
  await upload("3/2/1980");
  await expectText(page, /Village.*filled in as 1 Jan 2027 to 31 Dec 2027.*born 3 Feb 1980/s);
  await inspect(page, "member-import-preview");
  await press(page, "Import them");
  await follow(page, "See the members");
  await page.goto("/console/members?q=gawde");
  expect((await download(page, "as CSV")).toString().trim().split("\n")).toEqual([
    expect.stringContaining("member_id"),
    expect.stringContaining("Hari Gawde,,1980-02-03"),
  ]);
  await follow(page, "Hari Gawde");
  await follow(page, "Act for this member");
  await expectText(page, /Active.*OLD-7/s);
});
