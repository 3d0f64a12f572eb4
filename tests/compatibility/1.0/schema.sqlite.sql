-- constrel schema, format 1, for sqlite
-- Written from the database. Change it through migrations.

CREATE TABLE "notes" (
  "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
  "sample_id" bigint,
  "body" varchar(80) DEFAULT 'none',
  "created_at" datetime(6) NOT NULL,
  "updated_at" datetime(6) NOT NULL,
  CONSTRAINT "fk_notes_sample_id" FOREIGN KEY ("sample_id") REFERENCES "samples" ("id") ON DELETE CASCADE,
  CONSTRAINT "chk_ac18573a" CHECK (body <> '')
);

CREATE UNIQUE INDEX "index_notes_on_body" ON "notes" ("body");

CREATE INDEX "index_notes_on_sample_id" ON "notes" ("sample_id");

CREATE TABLE "samples" (
  "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
  "tiny" smallint NOT NULL,
  "small" smallint NOT NULL,
  "medium" integer NOT NULL,
  "large" bigint NOT NULL,
  "natural" bigint NOT NULL,
  "flag" boolean NOT NULL,
  "single" real NOT NULL,
  "real" float NOT NULL,
  "text" text NOT NULL,
  "blob" blob NOT NULL,
  "price" decimal(10,2) NOT NULL,
  "wide" decimal(38,4) NOT NULL,
  "at" datetime(6) NOT NULL,
  "day" date NOT NULL,
  "uuid" uuid NOT NULL,
  "json" json text NOT NULL,
  "level" integer NOT NULL,
  "reply" varchar NOT NULL,
  "point" text NOT NULL,
  "maybe" integer,
  "flags" text NOT NULL,
  "numbers" text NOT NULL,
  "reals" text NOT NULL,
  "texts" text NOT NULL,
  "blobs" text NOT NULL,
  "prices" text NOT NULL,
  "times" text NOT NULL,
  "days" text NOT NULL,
  "uuids" text NOT NULL,
  "jsons" text NOT NULL,
  "replies" text NOT NULL,
  "as_json" json text NOT NULL,
  "as_yaml" text NOT NULL,
  "as_symbols" text NOT NULL
);

CREATE TABLE "schema_migrations" ("version" varchar NOT NULL PRIMARY KEY);

CREATE VIEW "bodies" AS SELECT body FROM notes;

CREATE TRIGGER "keep" BEFORE DELETE ON "notes" FOR EACH ROW
BEGIN
  SELECT RAISE(ABORT, 'notes stay');
END;

INSERT INTO "schema_migrations" ("version") VALUES ('20260101000000');
INSERT INTO "schema_migrations" ("version") VALUES ('20260102000000');
-- end of schema
