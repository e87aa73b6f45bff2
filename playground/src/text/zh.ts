import type { Text } from "./en";
import { headlines, steps } from "./zh-engine";

const causes: Record<string, (key: string) => string> = {
  unreadable_value: (key) => `${key} 的值不是运算符所需的类型。`,
  several_values: (key) => `${key} 有多个值，但这里只能有一个。`,
  missing_value: (key) => `变量需要 ${key} 的值，但请求中没有。`,
  no_action: () => "请求缺少操作。",
  no_resource: () => "请求缺少资源；不涉及资源的调用请填 *。",
  mixed_dialects: () => "各层的策略必须属于同一家云。",
};

export const zh: Text = {
  tag: "zh-CN",
  title: "演练场",
  promise: "在线试验云访问策略，内容不会离开你的浏览器。",
  views: { decide: "判定", compare: "对比" },
  viewsLabel: "视图",
  examplesLabel: "示例",
  examples: { alibaba: "阿里云", tencent: "腾讯云", jdcloud: "京东云", aws: "AWS", layers: "AWS 多层策略" },
  otherLanguage: "English",
  themes: { light: "切换到浅色主题", dark: "切换到深色主题" },
  copyLink: "复制链接",
  copied: "已复制",
  notCopied: "请从地址栏复制",
  unlinkable: "内容太大，无法放入链接，刷新页面后会丢失。可以保存为测试套件。",
  linkFaults: {
    broken: "链接已损坏，可能是复制时被截断了。当前显示的是示例。",
    oversized: "链接太大，无法打开。当前显示的是示例。",
    newer: "这个链接来自更新版本的演练场。当前显示的是示例。",
  },
  failed: "引擎出错：",
  more: (n) => `另有 ${n.toLocaleString("zh")} 项`,

  policy: "策略",
  layers: { identity: "身份", resource: "资源", boundary: "权限边界", session: "会话", control: "管控" },
  layerUses: {
    identity: "调用者的另一条策略",
    resource: "存储桶策略，或角色的信任策略",
    boundary: "调用者的权限上限",
    session: "一次会话的权限上限",
    control: "组织的权限上限；每级一条，从根开始",
  },
  addLayer: "添加一层",
  remove: (what) => `删除${what}`,
  hasErrors: "有错误",
  decides: "决定结果",
  fix: "修复并格式化",
  fixed: "已格式化。",
  notFixed: "请先手动修改：",
  checking: "正在检查…",
  noFindings: "未发现问题",
  findings: "检查结果",
  severities: { error: "错误", warning: "警告", note: "提示" },
  headline: (code) => headlines[code] ?? "",
  line: (n) => `第 ${n} 行`,
  actionSets: "操作集（permid/N），按编号填写",

  request: "请求",
  action: "操作",
  resource: "资源",
  principal: "调用者",
  principalHint: "留空为匿名；每行一个名称",
  context: "上下文",
  key: "条件键",
  value: "值",
  addKey: "添加条件键",
  crossAccount: "调用者与资源属于不同账号",

  loading: "正在启动引擎…",
  undecided: "无法判定",
  mendFirst: (what) => `请先修正“${what}”中的错误。`,
  theActionSets: "操作集",
  outcomes: { allow: "允许", explicit_deny: "显式拒绝", implicit_deny: "隐式拒绝" },
  statement: (n) => `语句 ${n}`,
  byStatement: (n, policy) => (policy ? `由${policy}策略的语句 ${n} 决定` : `由语句 ${n} 决定`),
  nothingAllows: (layer) => (layer ? `${layer}层没有允许该请求` : "没有语句允许该请求"),
  decisionError: (d) => causes[d.cause ?? ""]?.(d.key ?? "") ?? d.error,

  explanation: "原因",
  step: (sentence) => steps.find(([phrase]) => sentence.includes(phrase))?.[1] ?? sentence,
  effects: { Allow: "允许", Deny: "拒绝" },
  fates: { decides: "决定结果", applies: "生效", misses: "未生效" },
  elements: { attachment: "授予对象", principal: "调用者", action: "操作", resource: "资源", condition: "条件" },
  except: "不含",
  results: { match: "匹配", no_match: "不匹配", unknown: "无法判断" },
  remark({ element, result, got, reason }) {
    if (reason === undefined) return undefined;
    const absent = element === "condition" ? "请求中没有这个键" : "调用者是匿名的";
    const found = got.length > 0 ? `请求中是 ${got.join("、")}` : absent;
    // What the engine says beyond a plain miss is worth having, even in English.
    const plain = result === "no_match" && !/\)$|grants nothing/.test(reason);
    return plain ? found : `${found}（${reason}）`;
  },

  cases: "用例",
  keepCase: "保留当前请求",
  saveSuite: "保存为测试套件",
  noCases: "把请求保留在这里，修改策略时就能立刻看到哪些结果变了。",
  was: (outcome) => `原为${outcome}`,
  caseNumber: (n) => `用例 ${n}`,
  acrossAccounts: "跨账号",

  old: "旧版本",
  new: "新版本",
  copyNew: "从新版本复制",
  comparing: "正在对比…",
  uncompared: "无法对比",
  mendBoth: "请先修正下面的错误。",
  relations: { same: "等价", wider: "权限扩大", narrower: "权限缩小", different: "有增有减", unknown: "无法确定" },
  meanings: {
    same: "任何请求的结果都没有变。",
    wider: "有的请求放宽了，没有请求被收紧。",
    narrower: "有的请求收紧了，没有请求被放宽。",
    different: "有的请求放宽了，有的请求收紧了。",
    unknown: "这次对比未能得出结论。",
  },
  reachChanges: "两个版本匹配调用者的方式不同。如果这是资源策略，请把它添加到资源层再对比。",
  given: (allowing, refusing) =>
    "前提：" + [...allowing.map((layer) => `${layer}层允许`), ...refusing.map((layer) => `${layer}层不允许`)].join("，"),
  unsettled: "可能放宽或收紧",
  gained: "放宽",
  lost: "收紧",
  actions: (n) => `${n.toLocaleString("zh")} 个操作`,
  none: "无",
  noneFound: "未找到",
  forExample: "例如",
  tryIt: "试试这个请求",
};
