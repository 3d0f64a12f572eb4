-- Names and shapes that a generator must survive, in SQL that both engines take.
CREATE TABLE "class" (id integer PRIMARY KEY, "new" text NOT NULL DEFAULT 'it''s', "column" integer DEFAULT 5,
  "errno" boolean DEFAULT true, "first name" text, first_name text, "2nd" real, "größe" date, "*/ ""; \" text, "名前" text);
CREATE TABLE "table" ("std" text, lock_version text, "TABLE" numeric(10,2) DEFAULT -9.5, "has_many" numeric);
CREATE TABLE "Order Details" ("order" integer NOT NULL, line smallint NOT NULL, code varchar(5) UNIQUE,
  class_id integer REFERENCES "class" ON DELETE SET NULL, other integer REFERENCES "class", PRIMARY KEY ("order", line));
CREATE TABLE series (name text PRIMARY KEY, "order" integer, line integer, code text REFERENCES "Order Details" (code),
  sequel text REFERENCES series, FOREIGN KEY (line, "order") REFERENCES "Order Details" (line, "order") DEFERRABLE INITIALLY DEFERRED);
CREATE TABLE profiles (class_id integer PRIMARY KEY REFERENCES "class" ON DELETE CASCADE,
  twice integer GENERATED ALWAYS AS (class_id * 2) STORED);
CREATE TABLE hens (id integer PRIMARY KEY);
CREATE TABLE eggs (id integer PRIMARY KEY, hen_id integer REFERENCES hens, either integer REFERENCES hens REFERENCES profiles);
ALTER TABLE hens ADD COLUMN egg_id integer REFERENCES eggs;
CREATE TABLE "x"" {}; int main() { //" ("??/" integer);
CREATE VIEW "class sizes" AS SELECT "new", count(*) AS "count", avg(id) AS mean FROM "class" GROUP BY 1;
INSERT INTO "class" (id, "2nd", "größe") VALUES (1, 1.5, '2024-03-01');
INSERT INTO "table" VALUES ('a', 'b', 1.25, 0.125);
INSERT INTO "Order Details" VALUES (1, 1, 'a', 1, NULL);
INSERT INTO series VALUES ('s', 1, 1, 'a', 's');
INSERT INTO profiles (class_id) VALUES (1);
