#pragma once

#include <string_view>

// The catalog queries behind a PostgreSQL dump. They run with an empty search path, so every name comes qualified.
namespace constrel::detail::ddl {

/// One row for each statement: the object it creates as `catalog:oid`, and its SQL, in a good order for loading. An
/// object that cannot be dumped has no SQL, and its description as a third column.
inline constexpr std::string_view postgres_objects_sql = R"sql(
WITH ns AS (
  SELECT oid, nspname FROM pg_namespace WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'
), implied AS (
  SELECT classid, objid FROM pg_depend WHERE deptype = 'e'
  UNION SELECT classid, objid FROM pg_depend WHERE deptype = 'i' AND objsubid = 0 AND classid <> 'pg_constraint'::regclass
), rel AS (
  SELECT c.*, c.oid::regclass::text AS name, ' WITH (' || array_to_string(reloptions, ', ') || ')' AS options
  FROM pg_class c WHERE relnamespace IN (SELECT oid FROM ns)
    AND ('pg_class'::regclass, oid) NOT IN (SELECT classid, objid FROM pg_depend WHERE deptype = 'e')
), seq AS (
  SELECT seqrelid, seqtypid, concat(
    ' INCREMENT ' || nullif(seqincrement, 1), ' MINVALUE ' || nullif(seqmin, CASE WHEN seqincrement > 0 THEN 1 END),
    CASE WHEN seqmax <> 2::numeric ^ (8 * typlen - 1) - 1 THEN ' MAXVALUE ' || seqmax END,
    ' START ' || nullif(seqstart, CASE WHEN seqincrement > 0 THEN seqmin END), ' CACHE ' || nullif(seqcache, 1),
    CASE WHEN seqcycle THEN ' CYCLE' END) AS options, deptype, refobjid, refobjsubid
  FROM pg_sequence JOIN pg_type t ON t.oid = seqtypid LEFT JOIN pg_depend ON classid = 'pg_class'::regclass
    AND objid = seqrelid AND refclassid = 'pg_class'::regclass AND deptype IN ('a', 'i')
), col AS (
  SELECT attrelid, attnum, attname, attislocal OR relispartition AS own, attnotnull, attgenerated,
    pg_get_expr(adbin, adrelid) AS value,
    concat(quote_ident(attname), ' ', format_type(atttypid, atttypmod),
      ' COLLATE ' || nullif(attcollation, typcollation)::regcollation,
      CASE WHEN attgenerated = '' THEN ' DEFAULT ' || pg_get_expr(adbin, adrelid)
        ELSE ' GENERATED ALWAYS AS (' || pg_get_expr(adbin, adrelid) || ')'
          || CASE attgenerated WHEN 's' THEN ' STORED' ELSE '' END END,
      (SELECT concat(' GENERATED ', CASE attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END,
         ' AS IDENTITY (SEQUENCE NAME ', seqrelid::regclass, seq.options, ')')
       FROM seq WHERE deptype = 'i' AND refobjid = attrelid AND refobjsubid = attnum),
      CASE WHEN attnotnull THEN ' NOT NULL' END) AS sql
  FROM rel JOIN pg_attribute ON attrelid = rel.oid AND attnum > 0 AND NOT attisdropped
    JOIN pg_type t ON t.oid = atttypid LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  WHERE relkind IN ('r', 'p', 'c')
), cols AS (
  SELECT attrelid, string_agg(E'\n  ' || sql, ',' ORDER BY attnum) AS sql FROM col WHERE own GROUP BY attrelid
), object(catalog, oid, phase, name, sql) AS (
  SELECT 'pg_namespace'::regclass, oid, 0, nspname::text, format('CREATE SCHEMA IF NOT EXISTS %I', nspname)
  FROM ns WHERE nspname <> 'public'
UNION ALL
  SELECT tableoid, oid, 1, extname,
    format('CREATE EXTENSION IF NOT EXISTS %I WITH SCHEMA %s', extname, extnamespace::regnamespace)
  FROM pg_extension WHERE extname <> 'plpgsql'
UNION ALL
  SELECT c.tableoid, c.oid, 2, collname, format('CREATE COLLATION %s (provider = %s, deterministic = %s, %s)',
    c.oid::regcollation, CASE collprovider WHEN 'i' THEN 'icu' ELSE 'libc' END, collisdeterministic::text,
    coalesce('locale = ' || quote_literal(coalesce(j ->> 'colllocale', j ->> 'colliculocale')),
             format('lc_collate = %L, lc_ctype = %L', collcollate, collctype)))
  FROM pg_collation c, to_jsonb(c) j WHERE collnamespace IN (SELECT oid FROM ns)
UNION ALL
  SELECT t.tableoid, t.oid, 3, format_type(t.oid, NULL), CASE typtype
    WHEN 'e' THEN format('CREATE TYPE %s AS ENUM (%s)', t.oid::regtype,
      (SELECT string_agg(quote_literal(enumlabel), ', ' ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid))
    WHEN 'c' THEN format(E'CREATE TYPE %s AS (%s\n)', t.oid::regtype, (SELECT sql FROM cols WHERE attrelid = typrelid))
    WHEN 'r' THEN (SELECT format('CREATE TYPE %s AS RANGE (subtype = %s%s)', t.oid::regtype, rngsubtype::regtype,
      ', subtype_diff = ' || nullif(rngsubdiff::oid, 0)::regproc) FROM pg_range WHERE rngtypid = t.oid)
    ELSE concat('CREATE DOMAIN ', t.oid::regtype, ' AS ', format_type(typbasetype, typtypmod),
      (SELECT ' COLLATE ' || nullif(t.typcollation, b.typcollation)::regcollation FROM pg_type b WHERE b.oid = t.typbasetype),
      ' DEFAULT ' || pg_get_expr(typdefaultbin, 0), CASE WHEN typnotnull THEN ' NOT NULL' END) END
  FROM pg_type t WHERE typnamespace IN (SELECT oid FROM ns) AND typtype IN ('e', 'c', 'r', 'd')
UNION ALL
  SELECT p.tableoid, p.oid, 4, p.oid::regprocedure::text, CASE WHEN prokind <> 'a' THEN pg_get_functiondef(p.oid)
    ELSE concat('CREATE AGGREGATE ', p.oid::regproc, '(', coalesce(nullif(pg_get_function_arguments(p.oid), ''), '*'),
      ') (sfunc = ', aggtransfn, ', stype = ', aggtranstype::regtype, ', finalfunc = ' || nullif(aggfinalfn::oid, 0)::regproc,
      CASE WHEN aggfinalextra THEN ', finalfunc_extra' END, ', combinefunc = ' || nullif(aggcombinefn::oid, 0)::regproc,
      ', initcond = ' || quote_literal(agginitval),
      CASE proparallel WHEN 's' THEN ', parallel = safe' WHEN 'r' THEN ', parallel = restricted' END, ')') END
  FROM pg_proc p LEFT JOIN pg_aggregate ON aggfnoid = p.oid WHERE pronamespace IN (SELECT oid FROM ns)
    AND (prokind <> 'a' OR (aggkind = 'n' AND aggmtransfn = 0 AND aggserialfn = 0 AND aggsortop = 0))
UNION ALL
  SELECT 'pg_class'::regclass, oid, 5, name, concat('CREATE SEQUENCE ', name, ' AS ', seqtypid::regtype, seq.options)
  FROM rel JOIN seq ON seqrelid = rel.oid
UNION ALL
  SELECT 'pg_class'::regclass, oid, 6, name, concat(
    'CREATE ', CASE relpersistence WHEN 'u' THEN 'UNLOGGED ' END, 'TABLE ', name, ' (', cols.sql, E'\n)',
    CASE WHEN NOT relispartition THEN ' INHERITS (' || parents || ')' END,
    ' PARTITION BY ' || pg_get_partkeydef(oid), options,
    E';\nALTER TABLE ' || parents || ' ATTACH PARTITION ' || name || ' ' || pg_get_expr(relpartbound, oid),
    (SELECT string_agg(format(E';\nALTER TABLE ONLY %s ALTER %I %s%s', name, attname,
       coalesce('SET DEFAULT ' || value, 'DROP DEFAULT'),
       CASE WHEN attnotnull THEN format(', ALTER %I SET NOT NULL', attname) END), '' ORDER BY attnum)
     FROM col WHERE attrelid = oid AND NOT own AND attgenerated = ''),
    CASE WHEN relrowsecurity THEN E';\nALTER TABLE ' || name || ' ENABLE ROW LEVEL SECURITY' END,
    CASE WHEN relforcerowsecurity THEN E';\nALTER TABLE ' || name || ' FORCE ROW LEVEL SECURITY' END,
    E';\nALTER TABLE ' || name || ' REPLICA IDENTITY ' || CASE relreplident WHEN 'f' THEN 'FULL' WHEN 'n' THEN 'NOTHING' END)
  FROM rel LEFT JOIN cols ON attrelid = oid, LATERAL (
    SELECT string_agg(inhparent::regclass::text, ', ' ORDER BY inhseqno) AS parents FROM pg_inherits WHERE inhrelid = oid) i
  WHERE relkind IN ('r', 'p')
UNION ALL
  SELECT 0, 0, 7, name, format('ALTER SEQUENCE %s OWNED BY %s.%I', name, refobjid::regclass, attname)
  FROM rel JOIN seq ON seqrelid = rel.oid AND deptype = 'a' JOIN col ON attrelid = refobjid AND attnum = refobjsubid
UNION ALL
  SELECT k.tableoid, k.oid, CASE WHEN contypid <> 0 THEN 3 WHEN contype = 'f' THEN 12 ELSE 8 END,
    concat(name, nullif(contypid, 0)::regtype, ' ', conname),
    format('ALTER %s ADD CONSTRAINT %I %s', CASE WHEN contypid <> 0 THEN 'DOMAIN ' || contypid::regtype
      WHEN contype IN ('c', 'f') THEN 'TABLE ' || name ELSE 'TABLE ONLY ' || name END, conname, pg_get_constraintdef(k.oid))
  FROM pg_constraint k LEFT JOIN rel ON rel.oid = conrelid
  WHERE (contype IN ('p', 'u', 'x') OR (contype IN ('c', 'f') AND conislocal AND conparentid = 0))
    AND (rel.oid IS NOT NULL OR (contypid <> 0 AND connamespace IN (SELECT oid FROM ns)
      AND ('pg_type'::regclass, contypid) NOT IN (SELECT * FROM implied)))
UNION ALL
  SELECT 'pg_class'::regclass, indexrelid, 9, indexrelid::regclass::text, pg_get_indexdef(indexrelid)
  FROM pg_index JOIN rel ON rel.oid = indrelid WHERE indisvalid OR relkind = 'p'
UNION ALL
  SELECT 0, 0, 10, name, format('ALTER INDEX %s ATTACH PARTITION %s', inhparent::regclass, name)
  FROM rel JOIN pg_inherits ON inhrelid = rel.oid WHERE relkind IN ('i', 'I')
UNION ALL
  SELECT 'pg_class'::regclass, oid, 11, name, concat('CREATE ', CASE relkind WHEN 'm' THEN 'MATERIALIZED ' END, 'VIEW ',
    name, options, E' AS\n', rtrim(pg_get_viewdef(oid), ';'), CASE WHEN NOT relispopulated THEN E'\n  WITH NO DATA' END)
  FROM rel WHERE relkind IN ('v', 'm')
UNION ALL
  SELECT 0, 0, 13, name, format('ALTER TABLE %s %s %I', name, setting, (SELECT relname FROM pg_class WHERE oid = indexrelid))
  FROM pg_index JOIN rel ON rel.oid = indrelid,
    LATERAL (VALUES (indisreplident, 'REPLICA IDENTITY USING INDEX'), (indisclustered, 'CLUSTER ON')) s(wanted, setting)
  WHERE wanted AND indisvalid
UNION ALL
  SELECT 0, 0, 13, name, format('ALTER TABLE ONLY %s ALTER %I SET %s', name, attname, setting)
  FROM rel JOIN pg_attribute ON attrelid = rel.oid AND attnum > 0 AND NOT attisdropped
    JOIN pg_type t ON t.oid = atttypid LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum, LATERAL (VALUES
      (CASE relkind WHEN 'v' THEN 'DEFAULT ' || pg_get_expr(adbin, adrelid) END),
      ('STATISTICS ' || nullif(attstattarget, -1)),
      ('STORAGE ' || CASE nullif(attstorage, typstorage)
        WHEN 'p' THEN 'PLAIN' WHEN 'e' THEN 'EXTERNAL' WHEN 'm' THEN 'MAIN' WHEN 'x' THEN 'EXTENDED' END)) s(setting)
  WHERE relkind IN ('r', 'p', 'v', 'm') AND setting IS NOT NULL
UNION ALL
  SELECT t.tableoid, t.oid, 13, name || ' ' || tgname, concat(pg_get_triggerdef(t.oid), E';\nALTER TABLE ' || name
    || CASE tgenabled WHEN 'D' THEN ' DISABLE' WHEN 'R' THEN ' ENABLE REPLICA' WHEN 'A' THEN ' ENABLE ALWAYS' END
    || ' TRIGGER ' || quote_ident(tgname))
  FROM pg_trigger t JOIN rel ON rel.oid = tgrelid WHERE NOT tgisinternal AND tgparentid = 0
UNION ALL
  SELECT r.tableoid, r.oid, 13, name || ' ' || rulename, pg_get_ruledef(r.oid)
  FROM pg_rewrite r JOIN rel ON rel.oid = ev_class WHERE rulename <> '_RETURN'
UNION ALL
  SELECT p.tableoid, p.oid, 13, name || ' ' || polname, concat('CREATE POLICY ', quote_ident(polname), ' ON ', name,
    CASE WHEN NOT polpermissive THEN ' AS RESTRICTIVE' END,
    ' FOR ' || CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' END,
    (SELECT ' TO ' || string_agg(role::regrole::text, ', ') FROM unnest(polroles) role WHERE role <> 0),
    ' USING (' || pg_get_expr(polqual, polrelid) || ')', ' WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')')
  FROM pg_policy p JOIN rel ON rel.oid = polrelid
UNION ALL
  SELECT s.tableoid, s.oid, 13, stxname, pg_get_statisticsobjdef(s.oid) FROM pg_statistic_ext s JOIN rel ON rel.oid = stxrelid
), dumped AS (
  SELECT * FROM object WHERE (catalog, oid) NOT IN (SELECT * FROM implied)
)
SELECT key, sql, missing FROM (
  SELECT catalog::oid || ':' || oid AS key, phase, name, sql, NULL AS missing FROM dumped
UNION ALL
  SELECT '0:0', 14, identity, format('COMMENT ON %s %s IS %L',
    upper(regexp_replace(type, '.* (column|constraint)$| object$', '\1')),
    CASE type WHEN 'domain constraint' THEN replace(identity, ' on ', ' on DOMAIN ') ELSE identity END, description), NULL
  FROM pg_description JOIN dumped ON classoid = catalog AND objoid = dumped.oid AND phase <> 1,
    pg_identify_object(classoid, objoid, objsubid)
UNION ALL
  SELECT '0:0', 15, '', NULL, pg_describe_object(classid, objid, 0) FROM (
    SELECT classid, objid FROM pg_depend WHERE refclassid = 'pg_namespace'::regclass AND deptype = 'n'
      AND refobjid IN (SELECT oid FROM ns)
    UNION SELECT tableoid, oid FROM pg_cast WHERE oid >= 16384 UNION SELECT tableoid, oid FROM pg_event_trigger
    EXCEPT SELECT * FROM implied EXCEPT SELECT catalog, oid FROM dumped) other
) statement ORDER BY phase, name COLLATE "C", sql COLLATE "C")sql";

/// Pairs of `catalog:oid`: the first object needs the second. A part, such as a view's rule, stands for its whole.
inline constexpr std::string_view postgres_dependencies_sql = R"sql(
WITH part AS (
  SELECT classid, objid, refclassid AS catalog, refobjid AS whole FROM pg_depend
  WHERE objid >= 16384 AND objsubid = 0 AND (deptype = 'i' OR (deptype = 'a' AND classid = 'pg_attrdef'::regclass))
), edge AS (
  SELECT coalesce(a.catalog, d.classid) || ':' || coalesce(a.whole, d.objid) AS needs,
    coalesce(c.catalog, b.catalog, d.refclassid) || ':' || coalesce(c.whole, b.whole, d.refobjid) AS needed
  FROM pg_depend d LEFT JOIN part a ON a.classid = d.classid AND a.objid = d.objid
    LEFT JOIN part b ON b.classid = d.refclassid AND b.objid = d.refobjid
    LEFT JOIN part c ON c.classid = b.catalog AND c.objid = b.whole
  WHERE d.objid >= 16384 AND (d.deptype = 'n' OR (d.deptype = 'a'
    AND NOT (d.classid = 'pg_class'::regclass AND d.objid IN (SELECT seqrelid FROM pg_sequence))))
)
SELECT DISTINCT needs, needed FROM edge WHERE needs <> needed)sql";

}  // namespace constrel::detail::ddl
